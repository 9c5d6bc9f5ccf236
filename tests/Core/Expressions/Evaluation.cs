using System.Text;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Values;

namespace Tidemark.Tests.Expressions;

/// <summary>An expression of settings, bound to one JSON record.</summary>
internal sealed class Evaluation
{
    public const string Record = """
        {"n":7,"price":19.99,"big":9223372036854775807,"digits":"42","nine":"9","padded":"042","word":"Héllo","empty":"","yes":true,"nothing":null,
         "a":{"b":{"c":3}},"odd name":1,"count":2,"when":"2026-01-05T10:20:30.456Z","list":[1,{"x":"y"}]}
        """;

    private readonly Evaluator _evaluator;
    private readonly IRecordDecoder _decoder;
    private readonly Row _row;

    public Evaluation(Expr expr)
    {
        var scope = new RecordScope();
        _evaluator = expr.Bind(scope);
        _decoder = new JsonFormat().CreateDecoder(scope.Fields);
        _row = new Row(scope.Fields.Count) { Record = InputRecord.Of(Encoding.UTF8.GetBytes(Record), partition: 3, offset: 40), Now = 1000 };
    }

    /// <summary>The value as JSON.</summary>
    public static string Of(string text) => new Evaluation(ExpressionParser.Parse(text)).Run().ToString();

    /// <summary>Whether the text is an expression or an aggregate. Only the two exceptions meant for users are caught.</summary>
    public static bool Survives(string text)
    {
        bool Try(Func<Expr?> parse)
        {
            try
            {
                return parse() is not { } expr || (expr.ToString().Length > 0 && new Evaluation(expr).Run().ToString().Length > 0);
            }
            catch (Exception refusal) when (refusal is SyntaxException or InvalidRecordException)
            {
                return refusal is InvalidRecordException;
            }
        }

        Try(() => new FieldExpr(ExpressionParser.ParseField(text)));
        return Try(() => ExpressionParser.Parse(text)) || Try(() => ExpressionParser.ParseAggregate(text).Argument);
    }

    public Value Run()
    {
        _row.Scratch.Clear();
        _decoder.Decode(_row);
        return _evaluator.Evaluate(_row);
    }
}
