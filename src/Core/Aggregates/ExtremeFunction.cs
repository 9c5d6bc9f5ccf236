using Tidemark.Input;
using Tidemark.Values;

namespace Tidemark.Aggregates;

/// <summary>The lowest or the highest value, by <see cref="ValueOrder"/>.</summary>
/// <param name="highest">Which of the two.</param>
/// <param name="isUntyped">Whether the argument has no declared type, so that text which spells a number is taken for that number.</param>
internal sealed class ExtremeFunction(bool highest, bool isUntyped) : PickFunction
{
    public override string Name => highest ? "max" : "min";

    public override int Width => ValueWidth;

    public override Value Accept(in Value value) =>
        value.Kind is ValueKind.Json or ValueKind.Object ? throw new InvalidRecordException("not a number, text, a boolean or a time")
        : isUntyped ? Numbers.Unquoted(value)
        : value;

    public override void Add(Cell cell, in Value value, in EventOrder order)
    {
        if (value.Kind == ValueKind.Integer && cell[Kind] == (long)ValueKind.Integer)
        {
            cell[Bits] = highest ? Math.Max(cell[Bits], value.Bits) : Math.Min(cell[Bits], value.Bits);
        }
        else if (cell[Kind] == 0 || (highest ? Compare(value, Result(cell)) > 0 : Compare(value, Result(cell)) < 0))
        {
            Keep(cell, value);
        }
    }

    public override void Merge(Cell into, Cell from)
    {
        if (from[Kind] != 0)
        {
            Add(into, Result(from), default);
        }
    }
}
