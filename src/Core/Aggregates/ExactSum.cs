using System.Runtime.CompilerServices;
using Tidemark.Bytes;
using Tidemark.Values;

namespace Tidemark.Aggregates;

/// <summary>
/// A sum that never rounds or wraps, in three of a cell's words. Stored words: the low and the high half of 128-bit
/// digits, then flags: bit 0 for "has a value", bit 1 for "had a double", bit 2 for "has spilled", and the digits' scale
/// from bit 3 up. What the digits cannot hold is added to a <see cref="Spill"/>, the cell's object.
/// </summary>
/// <param name="cell">The accumulator.</param>
/// <param name="index">Which of the cell's sums this is, 0 or 1. They take its first words.</param>
internal readonly ref struct ExactSum(Cell cell, int index = 0)
{
    public const int Width = 3;

    private const long HasValue = 1, HadDouble = 2, HasSpilled = 4;
    private const int ScaleShift = 3;

    private static readonly Int128[] ScalingLimits = [.. Enumerable.Range(0, Value.MaxScale + 1).Select(n => Int128.MaxValue / Numbers.PowerOfTen(n))];

    private readonly Cell _cell = cell;

    public bool IsEmpty => Flags == 0;

    public bool IsApproximate => (Flags & HadDouble) != 0;

    /// <summary>The sum in its one exact form, whatever order it was added in.</summary>
    public Value Total => (Flags & HasSpilled) == 0 ? Value.Exact(Digits, Scale) : Value.Exact(Spilled + new BigNumber(Digits, Scale));

    private Span<long> Words => _cell.Words(index * Width, Width);

    private ref long Flags => ref _cell[(index * Width) + 2];

    private int Scale => (int)(Flags >> ScaleShift);

    private BigNumber Spilled => ((Spill)_cell.Object!)[index];

    private Int128 Digits
    {
        get => new((ulong)_cell[(index * Width) + 1], (ulong)_cell[index * Width]);
        set => (_cell[index * Width], _cell[(index * Width) + 1]) = ((long)value, (long)(value >> 64));
    }

    /// <summary>Multiplies by 10^<paramref name="exponent"/>, unless that would overflow.</summary>
    public static bool TryScale(ref Int128 digits, int exponent)
    {
        if (exponent == 0)
        {
            return true;
        }

        if (exponent > Value.MaxScale || digits > ScalingLimits[exponent] || digits < -ScalingLimits[exponent])
        {
            return false;
        }

        digits *= Numbers.PowerOfTen(exponent);
        return true;
    }

    /// <summary>Adds an integer to the words of a sum of integers, and else does nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAdd(Span<long> words, in Value number) => number.Kind == ValueKind.Integer && TryAddWhole(words, number.Bits, number.Bits >> 63);

    /// <summary>Adds a finite number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Value number)
    {
        if (!TryAdd(Words, number))
        {
            AddAny(number);
        }
    }

    /// <summary>Adds <paramref name="digits"/> × 10^−<paramref name="scale"/>.</summary>
    public void Add(Int128 digits, int scale)
    {
        int common = Math.Max(scale, Scale);
        (Int128 held, Int128 added) = (Digits, digits);
        if (TryScale(ref held, common - Scale) && TryScale(ref added, common - scale) && ((held ^ (held + added)) & (added ^ (held + added))) >= 0)
        {
            (digits, scale) = (held + added, common);
        }
        else
        {
            // Emptying the words, rather than spilling the newcomer, makes room for the numbers that follow.
            Add(new BigNumber(Digits, Scale));
        }

        Digits = digits;
        Flags = (Flags & (HadDouble | HasSpilled)) | HasValue | ((long)scale << ScaleShift);
    }

    public void Add(BigNumber number)
    {
        _cell.Object = (_cell.Object as Spill ?? Spill.Zero).Plus(index, number);
        Flags |= HasValue | HasSpilled;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Merge(Cell from)
    {
        var other = new ExactSum(from, index);
        if (other.Flags != HasValue || !TryAddWhole(Words, from[index * Width], from[(index * Width) + 1]))
        {
            MergeAny(other);
        }
    }

    // With both high halves within 32 bits, the sum cannot overflow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryAddWhole(Span<long> words, long addedLow, long addedHigh)
    {
        ref long flags = ref words[2];
        ref long high = ref words[1];
        if (flags > HasValue || high != (int)high || addedHigh != (int)addedHigh)
        {
            return false;
        }

        ref long low = ref words[0];
        low += addedLow;
        high += addedHigh + ((ulong)low < (ulong)addedLow ? 1 : 0);
        flags = HasValue;
        return true;
    }

    private void AddAny(in Value number)
    {
        Value exact = ExactFunction.Exactly(number);
        Flags |= number.Kind == ValueKind.Double ? HadDouble : 0;
        if (exact.Kind == ValueKind.Big)
        {
            Add(exact.ToBig());
        }
        else
        {
            Add(exact.Bits, exact.Scale);
        }
    }

    private void MergeAny(ExactSum other)
    {
        if (other.IsEmpty)
        {
            return;
        }

        Add(other.Digits, other.Scale);
        Flags |= other.Flags & HadDouble;
        if ((other.Flags & HasSpilled) != 0)
        {
            Add(other.Spilled);
        }
    }

    /// <summary>What has overflowed a cell's two sums. Stored as two values of <see cref="ValueCodec"/>.</summary>
    internal sealed record Spill(BigNumber First, BigNumber Second)
    {
        public static Spill Zero { get; } = new(new(0, 0), new(0, 0));

        public BigNumber this[int index] => index == 0 ? First : Second;

        public static Spill Read(ReadOnlySpan<byte> bytes)
        {
            var reader = new ByteReader(bytes);
            var scratch = new ByteWriter(0);
            return new(ValueCodec.Read(ref reader, scratch).ToBig(), ValueCodec.Read(ref reader, scratch).ToBig());
        }

        public Spill Plus(int index, BigNumber number) => index == 0 ? new(First + number, Second) : new(First, Second + number);

        public void Write(ByteWriter writer)
        {
            ValueCodec.Write(writer, Value.Exact(First));
            ValueCodec.Write(writer, Value.Exact(Second));
        }
    }
}
