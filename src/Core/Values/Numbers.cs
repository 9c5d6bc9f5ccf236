using System.Globalization;
using System.Numerics;
using System.Text;

namespace Tidemark.Values;

/// <summary>Reads numbers exactly.</summary>
internal static class Numbers
{
    /// <summary>The most digits, and the largest exponent, that a number may be written with. Every double fits.</summary>
    public const int MaxDigits = 400;

    private static readonly Int128[] Powers = [.. Enumerable.Range(0, Value.MaxScale + 1).Select(n => (Int128)BigInteger.Pow(10, n))];

    /// <summary>10^<paramref name="exponent"/>, up to <see cref="Value.MaxScale"/>.</summary>
    public static Int128 PowerOfTen(int exponent) => Powers[exponent];

    /// <summary>Reads an optional sign, digits with an optional point, and an optional exponent. False for anything else, or past <see cref="MaxDigits"/>.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out Value value)
    {
        value = default;
        bool negative = text.Length > 0 && text[0] == '-';
        int start = negative || (text.Length > 0 && text[0] == '+') ? 1 : 0;
        int at = start, point = -1;
        long digits = 0;
        for (; at < text.Length; at++)
        {
            uint digit = (uint)(text[at] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (text[at] == '.' && point < 0)
            {
                point = at;
            }
            else
            {
                break;
            }
        }

        int count = at - start - (point < 0 ? 0 : 1), exponent = 0;
        if (count is 0 or > MaxDigits || (at < text.Length && !TryParseExponent(text[at..], out exponent)))
        {
            return false;
        }

        int scale = (point < 0 ? 0 : at - point - 1) - exponent;
        value = count <= 18 && scale is >= 0 and <= Value.MaxScale
            ? Value.Decimal(negative ? -digits : digits, scale)
            : ParseLong(text[start..at], count, negative, scale);
        return true;
    }

    /// <summary>A number as it is, or the number that text spells. False for anything else.</summary>
    public static bool TryCoerce(in Value value, out Value number)
    {
        number = value;
        return value.IsNumber || (value.Kind == ValueKind.Text && TryParse(value.Utf8.Trim(" \t"u8), out number));
    }

    /// <summary>The number that text spells, or else the value as it is.</summary>
    public static Value Unquoted(in Value value) => value.Kind == ValueKind.Text && TryCoerce(value, out Value number) ? number : value;

    /// <summary>The shortest exact number that reads back as this double. False for NaN and the infinities.</summary>
    public static bool TryExact(double number, out Value value)
    {
        Span<byte> text = stackalloc byte[32];
        number.TryFormat(text, out int length, default, CultureInfo.InvariantCulture);
        return TryParse(text[..length], out value);
    }

    private static bool TryParseExponent(ReadOnlySpan<byte> text, out int exponent)
    {
        exponent = 0;
        return (text[0] | 0x20) == 'e' && char.IsAsciiDigit((char)text[^1])
            && int.TryParse(text[1..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent)
            && exponent is >= -MaxDigits and <= MaxDigits;
    }

    private static Value ParseLong(ReadOnlySpan<byte> text, int count, bool negative, int scale)
    {
        if (count - Math.Min(scale, 0) > Value.MaxScale)
        {
            var big = BigInteger.Parse(Encoding.ASCII.GetString(text).Replace(".", "", StringComparison.Ordinal), CultureInfo.InvariantCulture);
            return Value.Exact(new BigNumber(negative ? -big : big, scale));
        }

        Int128 digits = 0;
        foreach (byte digit in text)
        {
            digits = digit == '.' ? digits : (digits * 10) + (digit - '0');
        }

        digits *= PowerOfTen(Math.Max(-scale, 0));
        return Value.Exact(negative ? -digits : digits, Math.Max(scale, 0));
    }
}
