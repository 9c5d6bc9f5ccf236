using System.Runtime.CompilerServices;
using System.Text;
using Tidemark.Bytes;

namespace Tidemark.Values;

/// <summary>
/// A field or the outcome of an expression. Text points into the record or the row's scratch space, so it lasts only
/// until the next record. Each exact number has one form: 2.50 is the decimal 2.5, and 2.0 is the integer 2.
/// </summary>
internal readonly struct Value
{
    public const int MaxScale = 38;

    private readonly object? _reference;
    private readonly long _bits;
    private readonly int _extra;

    private Value(ValueKind kind, long bits, int extra = 0, object? reference = null)
    {
        Kind = kind;
        _bits = bits;
        _extra = extra;
        _reference = reference;
    }

    public static Value Null => default;

    public ValueKind Kind { get; }

    public bool IsNull => Kind == ValueKind.Null;

    public bool IsTrue => Kind == ValueKind.Boolean && _bits != 0;

    public bool IsNumber => Kind is >= ValueKind.Integer and <= ValueKind.Double;

    /// <summary>An integer, a timestamp's milliseconds, or a decimal's digits.</summary>
    public long Bits => _bits;

    /// <summary>How many of a decimal's digits follow the point; 0 for an integer.</summary>
    public int Scale => _extra;

    /// <summary>The bytes of text or JSON.</summary>
    public ReadOnlySpan<byte> Utf8 => Unsafe.As<byte[]>(_reference).AsSpan((int)_bits, _extra);

    public int Utf8Length => _extra;

    /// <summary>The bytes of text or JSON, and whatever follows them in their array.</summary>
    public ReadOnlySpan<byte> Utf8Onwards => Unsafe.As<byte[]>(_reference).AsSpan((int)_bits);

    public object? Reference => _reference;

    public static Value Boolean(bool value) => new(ValueKind.Boolean, value ? 1 : 0);

    public static Value Integer(long value) => new(ValueKind.Integer, value);

    public static Value Double(double value) => new(ValueKind.Double, BitConverter.DoubleToInt64Bits(value));

    public static Value Timestamp(long milliseconds) => new(ValueKind.Timestamp, milliseconds);

    public static Value Text(byte[] buffer, int start, int length) => new(ValueKind.Text, start, length, buffer);

    public static Value Text(byte[] utf8) => Text(utf8, 0, utf8.Length);

    public static Value Text(string text) => Text(Encoding.UTF8.GetBytes(text));

    public static Value Json(byte[] buffer, int start, int length) => new(ValueKind.Json, start, length, buffer);

    public static Value Object(object? value) => value is null ? Null : new(ValueKind.Object, 0, 0, value);

    /// <summary><paramref name="digits"/> × 10^−<paramref name="scale"/>, for a scale from 0 to <see cref="MaxScale"/>.</summary>
    public static Value Decimal(long digits, int scale)
    {
        for (; scale > 0 && digits % 10 == 0; scale--)
        {
            digits /= 10;
        }

        return new(scale == 0 ? ValueKind.Integer : ValueKind.Decimal, digits, scale);
    }

    public static Value Exact(Int128 digits, int scale) =>
        digits == (long)digits && scale is >= 0 and <= MaxScale ? Decimal((long)digits, scale) : Exact(new BigNumber(digits, scale));

    public static Value Exact(BigNumber number)
    {
        number = number.Normalized();
        return number.Scale <= MaxScale && number.Digits >= long.MinValue && number.Digits <= long.MaxValue
            ? Decimal((long)number.Digits, number.Scale)
            : new(ValueKind.Big, 0, 0, number);
    }

    /// <summary>An exact number, or a timestamp, at any precision.</summary>
    public BigNumber ToBig() => _reference as BigNumber ?? new BigNumber(_bits, _extra);

    /// <summary>The nearest double to a number.</summary>
    public double ToDouble() => Kind switch
    {
        ValueKind.Double => BitConverter.Int64BitsToDouble(_bits),
        ValueKind.Integer or ValueKind.Timestamp => _bits,

        // Both operands are exact, so the quotient is correctly rounded.
        ValueKind.Decimal when _bits is > -(1L << 53) and < 1L << 53 && _extra <= 18 => _bits / (double)Numbers.PowerOfTen(_extra),
        _ => ToBig().ToDouble(),
    };

    /// <summary>A copy that outlives the record.</summary>
    public Value Detached() => Kind is ValueKind.Text or ValueKind.Json ? new(Kind, 0, _extra, Utf8.ToArray()) : this;

    /// <summary>The value as JSON.</summary>
    public override string ToString()
    {
        var text = new ByteWriter();
        JsonText.Write(text, this);
        return Encoding.UTF8.GetString(text.Written);
    }

    /// <summary>The value as an error message quotes it.</summary>
    public string Excerpt()
    {
        string text = ToString();
        return text.Length <= 60 ? text : string.Concat(text.AsSpan(0, 60), "…");
    }
}
