using System.Text.RegularExpressions;
using Tidemark.Aggregates;
using Tidemark.Expressions.Syntax;
using Tidemark.Expressions.Types;
using Tidemark.Input;
using Tidemark.Jobs;

namespace Tidemark.Expressions;

/// <summary>Reads the expressions in settings. Every method throws <see cref="SyntaxException"/> for text that it cannot use.</summary>
internal static partial class ExpressionParser
{
    public static Expr Parse(string text) => new FieldBinder().Bind(Read(text)).Expr;

    /// <summary>An expression that must be true or false.</summary>
    public static Expr ParseCondition(string text) => new FieldBinder().BindCondition(Read(text), "a filter").Expr;

    /// <summary>A field's path. With no operators to confuse them with, keywords and names such as <c>user-id</c> need no backticks.</summary>
    public static FieldPath ParseField(string text)
    {
        Match path = text.Length <= Limits.Length ? FieldPattern().Match(text) : Match.Empty;
        if (!path.Success || path.Length < text.Length)
        {
            throw new Position(1, path.Length + 1).Error("expected a field, such as user, address.city or $key; put an odd name in backticks");
        }

        return PathOf([.. path.Groups["name"].Captures.Select(name => name.Value[0] == '`'
            ? new Token(TokenKind.QuotedName, name.Value[1..^1].Replace("``", "`", StringComparison.Ordinal), new(1, name.Index + 1))
            : new Token(TokenKind.Word, name.Value, new(1, name.Index + 1)))]);
    }

    /// <summary>An aggregate, and the argument that it skips when null. A null argument is <c>*</c>.</summary>
    public static (AggregateFunction Function, Expr? Argument) ParseAggregate(string text)
    {
        Node node = Read(text);
        if (node is not CallNode { Target: null } call || !call.Name.All(c => char.IsLetterOrDigit(c) || c == '_'))
        {
            throw node.At.Error("expected one aggregate, such as count(*) or sum(price * items); arithmetic goes inside its brackets");
        }

        string name = call.Name.ToLowerInvariant();
        var binder = new FieldBinder();
        AggregateFunction function = Create(call, name, binder);
        return call.Arguments.Count == 0 && (name != "count" || !call.Star || call.Distinct)
            ? throw call.At.Error($"{name} needs a field, as in {name}({(call.Distinct ? "distinct " : "")}amount); only count(*) takes *")
            : (function, binder.Filtered(call, call.Star ? null : binder.Bind(call.Arguments[0]))?.Expr);
    }

    private static AggregateFunction Create(CallNode call, string name, FieldBinder binder)
    {
        double? parameter = call.Arguments switch
        {
            [] or [_] => null,
            [_, Node second] when binder.Bind(second).Constant is { IsNumber: true } number => number.ToDouble(),
            _ => throw call.Arguments[1].At.Error("an aggregate takes one argument, and approx_percentile also a number from 0 to 1"),
        };
        try
        {
            return AggregateCatalog.Create(name, call.Distinct, parameter, isUntyped: call.Arguments is [Node only] && binder.Bind(only).Type.IsOpen);
        }
        catch (ArgumentException refusal)
        {
            throw call.At.Error(refusal.Message);
        }
    }

    private static Node Read(string text)
    {
        var tokens = new TokenReader(text);
        Node node = tokens.ReadExpression();
        return tokens.AtEnd ? node : throw tokens.Expected("an operator or the end");
    }

    private static FieldPath PathOf(IReadOnlyList<Token> parts)
    {
        Token first = parts[0];
        if (first.Kind == TokenKind.QuotedName || first.Text[0] != '$')
        {
            return FieldPath.Of([.. parts.Select(part => part.Text)]);
        }

        FieldPath builtIn = FieldPath.BuiltIn.MinBy(path => NearestName.Distance(first.Text, path.Segments[0]))!;
        return !builtIn.Segments[0].Equals(first.Text, StringComparison.OrdinalIgnoreCase)
            ? throw first.At.Error($"unknown built-in field {first}; did you mean {builtIn}? A field of the record that starts with $ needs backticks")
            : parts.Count > 1 ? throw parts[1].At.Error($"{builtIn} has no fields")
            : builtIn;
    }

    [GeneratedRegex(@"^\s*(?<name>(?>[\w$@#:-]+|`(?:[^`]|``)*`))(?:\.(?<name>(?>[\w$@#:-]+|`(?:[^`]|``)*`)))*\s*")]
    private static partial Regex FieldPattern();

    private sealed class FieldBinder() : Binder(Dialect.Settings)
    {
        protected override Term Resolve(NameNode name) => new(new FieldExpr(PathOf(name.Parts)), SqlType.Any);

        protected override Term? BindSpecial(CallNode call) => AggregateCatalog.Names.Contains(call.Name, StringComparer.OrdinalIgnoreCase)
            ? throw call.At.Error($"the aggregate {call.Name.ToLowerInvariant()} cannot stand here; give it a name under Aggregates, and use that name in Having")
            : null;
    }
}
