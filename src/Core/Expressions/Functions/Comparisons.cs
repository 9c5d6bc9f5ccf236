using Tidemark.Expressions.Types;
using Tidemark.Input;
using Tidemark.Values;

namespace Tidemark.Expressions.Functions;

/// <summary>Comparisons, and the predicates built on them.</summary>
internal static class Comparisons
{
    public static Function[] All { get; } =
    [
        Comparison("=", less: false, equal: true, greater: false),
        Comparison("<>", less: true, equal: false, greater: true),
        Comparison("<", less: true, equal: false, greater: false),
        Comparison("<=", less: true, equal: true, greater: false),
        Comparison(">", less: false, equal: false, greater: true),
        Comparison(">=", less: false, equal: true, greater: true),
        new("BETWEEN", "value, value, value", f => f.Apply("AND", f.Apply(">=", f[0], f[1]), f.Apply("<=", f[0], f[2]))),
        new("BETWEEN SYMMETRIC", "value, value, value", f => f.Apply("OR", f.Apply("BETWEEN", f[0], f[1], f[2]), f.Apply("BETWEEN", f[0], f[2], f[1]))),
        new("IS DISTINCT FROM", "value, value", f => f.Apply("COALESCE", f.Apply("<>", f[0], f[1]), f.Apply("<>", f.Apply("IS NULL", f[0]), f.Apply("IS NULL", f[1])))),
        new("IN", "value, value, ...", f => Comparable(f).Make(
            SqlType.Boolean, new Operation("IN", parts => $"{parts[0]} IN ({string.Join(", ", parts[1..])})", (expr, items) => new Membership(expr, items), IsOperator: true))),
        new("GREATEST", "value, ...", f => Extreme(f, 1)),
        new("LEAST", "value, ...", f => Extreme(f, -1)),
    ];

    private static Function Comparison(string symbol, bool less, bool equal, bool greater) => new(symbol, "value, value", f =>
        Comparable(f).Make(SqlType.Boolean, Operation.Infix(symbol, (expr, sides) => new Comparer(expr, sides[0], sides[1], less, equal, greater)
        {
            Unquotes = less != greater && AreUntyped(f),
        })));

    // Two fields that both spell numbers are put in order as numbers. To be equal they must be the same text, as codes are.
    private static bool AreUntyped(Invocation f) => !f.Dialect.IsSql && f.Arguments.All(argument => argument.Type.IsOpen);

    // Brings times to one type, since their values do not say which they are. Numbers compare as they stand.
    private static Invocation Comparable(Invocation f)
    {
        SqlType common = SqlType.Null;
        foreach (SqlType type in f.Arguments.Select(argument => argument.Type).Where(type => f.Dialect.IsSql && !type.IsText))
        {
            common = TypeRules.Common(common, type) ?? throw f.Error($"{common} cannot be compared with {type}; CAST one to the other's type");
        }

        SqlType exact = common.IsTemporal ? common with { Precision = 3 } : common;
        return f.With([.. f.Arguments.Select(argument =>
            common.IsTemporal || (argument.Constant is { Kind: ValueKind.Text } && common.Kind == TypeKind.Boolean) ? Casts.Implicit(argument, exact, f.At, f.Dialect)
            : common.IsNumber && argument.Constant is { IsNull: false } text && !Numbers.TryCoerce(text, out _)
                ? throw f.Error($"{common} cannot be compared with the text {argument.Expr.Excerpt()}")
            : argument)]);
    }

    private static Term Extreme(Invocation f, int sign)
    {
        (SqlType type, Term[] terms) = f.Unify(f.Arguments);
        bool unquotes = AreUntyped(f);
        return f.With(terms).Strict(type, c =>
        {
            Value best = c[0];
            for (int i = 1; i < c.Count; i++)
            {
                Value next = c[i];
                (next, best) = unquotes ? Unquoted(next, best) : (next, best);
                best = (TryCompare(next, best) ?? throw c.IsNot(i, $"comparable with {best.Excerpt()}")) * sign > 0 ? next : best;
            }

            return best;
        });
    }

    private static (Value A, Value B) Unquoted(in Value a, in Value b) =>
        Numbers.TryCoerce(a, out Value x) && Numbers.TryCoerce(b, out Value y) ? (x, y) : (a, b);

    /// <summary>The order of two values that are not null. Text is read as the other's type. Null if they have no order.</summary>
    private static int? TryCompare(in Value a, in Value b)
    {
        if (a.Kind == b.Kind || (a.IsNumber && b.IsNumber))
        {
            return Math.Sign(ValueOrder.Compare(a, b));
        }

        return ReadAs(a, b) is { IsNull: false } x ? TryCompare(x, b) : ReadAs(b, a) is { IsNull: false } y ? TryCompare(a, y) : null;
    }

    private static Value ReadAs(in Value value, in Value model) => (value.Kind, model.Kind) switch
    {
        (ValueKind.Timestamp, _) when model.IsNumber => Value.Integer(value.Bits),
        (ValueKind.Text, _) when model.IsNumber && Numbers.TryCoerce(value, out Value number) => number,
        (ValueKind.Text, ValueKind.Timestamp) when TimeScanner.TryParse(value.Utf8, out long local, out long? offset) => Value.Timestamp(local - (offset ?? 0)),
        (ValueKind.Text, ValueKind.Boolean) => Casts.ReadBoolean(value.Utf8),
        _ => Value.Null,
    };

    private static int Compare(CallExpr expr, in Value a, in Value b, int second) => TryCompare(a, b) ?? throw (expr.Arguments[0] is ConstantExpr
        ? expr.Arguments[second].IsNot($"comparable with {a.Excerpt()}", b)
        : expr.Arguments[0].IsNot($"comparable with {b.Excerpt()}", a));

    private sealed class Comparer(CallExpr expr, Evaluator left, Evaluator right, bool less, bool equal, bool greater) : Evaluator
    {
        public bool Unquotes { get; init; }

        public override Value Evaluate(Row row)
        {
            Value a = left.Evaluate(row), b = right.Evaluate(row);
            if (a.IsNull || b.IsNull)
            {
                return Value.Null;
            }

            // NaN is neither below, above nor equal to anything.
            if ((a.Kind == ValueKind.Double && double.IsNaN(a.ToDouble())) || (b.Kind == ValueKind.Double && double.IsNaN(b.ToDouble())))
            {
                return Value.Boolean(less && greater);
            }

            (a, b) = Unquotes ? Unquoted(a, b) : (a, b);
            int order = Compare(expr, a, b, 1);
            return Value.Boolean(order < 0 ? less : order == 0 ? equal : greater);
        }
    }

    private sealed class Membership(CallExpr expr, Evaluator[] items) : Evaluator
    {
        private static readonly Comparer<Value> Order = Comparer<Value>.Create((a, b) => ValueOrder.Compare(a, b));

        // A list of constants of one kind is searched, so that a long one costs little.
        private readonly Value[]? _sorted = expr.Arguments.Skip(1).Select(item => (item as ConstantExpr)?.Value ?? Value.Null).ToArray() is var list
            && !list[0].IsNull && list.All(item => item.Kind == list[0].Kind) ? [.. list.Order(Order)] : null;

        public override Value Evaluate(Row row)
        {
            Value sought = items[0].Evaluate(row);
            if (sought.IsNull)
            {
                return sought;
            }

            if (_sorted is not null && sought.Kind == _sorted[0].Kind)
            {
                return Value.Boolean(Array.BinarySearch(_sorted, sought, Order) >= 0);
            }

            bool unknown = false;
            for (int i = 1; i < items.Length; i++)
            {
                Value item = items[i].Evaluate(row);
                if (!item.IsNull && Compare(expr, sought, item, i) == 0)
                {
                    return Value.Boolean(true);
                }

                unknown |= item.IsNull;
            }

            return unknown ? Value.Null : Value.Boolean(false);
        }
    }
}
