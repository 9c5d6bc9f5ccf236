using System.Globalization;
using System.Runtime.CompilerServices;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Values;

namespace Tidemark.Time;

/// <summary>Turns the value of a time field into milliseconds. For one thread.</summary>
internal sealed class TimeReader
{
    private readonly TimeModel _model;
    private readonly EpochUnit _unit;
    private readonly TimePattern? _pattern;
    private readonly bool _integersAreMilliseconds;
    private readonly ZoneClock _clock;

    public TimeReader(TimeModel model)
    {
        bool builtIn = model.Field is FieldExpr named && named.Path.IsBuiltIn && named.Path != FieldPath.Key;
        _model = model;
        _unit = builtIn ? EpochUnit.Milliseconds : model.Unit;
        _pattern = builtIn || model.Format is null ? null : new TimePattern(model.Format);
        _integersAreMilliseconds = _unit is EpochUnit.Auto or EpochUnit.Milliseconds && _pattern is not { IsAllDigits: true };
        _clock = new ZoneClock(model.Zone);
    }

    /// <exception cref="InvalidRecordException">The value is no time, or lies outside the years 1 to 9999.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Read(in Value value) =>
        value.Kind == ValueKind.Integer && value.Bits is >= EpochTime.FirstMilliseconds and < EpochTime.FirstMicroseconds && _integersAreMilliseconds
            ? value.Bits
            : ReadAny(value);

    private long ReadAny(in Value value)
    {
        long time = value.Kind switch
        {
            ValueKind.Text => ReadText(value.Utf8.Trim(" \t\r\n"u8), value),
            ValueKind.Timestamp => value.Bits,
            ValueKind.Integer when _pattern is { IsAllDigits: true } => ReadDigits(value),
            ValueKind.Null => throw Missing(),
            _ => value.IsNumber ? EpochTime.ToMilliseconds(value, _unit) : throw Refuse(value, "is neither a number nor text"),
        };
        return time is >= EventTime.Min and <= EventTime.Max
            ? time
            : throw Refuse(value, $"is outside the years 1 to 9999{(value.IsNumber ? "; check Time.Unit" : "")}");
    }

    private long ReadText(ReadOnlySpan<byte> text, in Value value)
    {
        if (_pattern is not null)
        {
            return _pattern.TryRead(text, _clock, out long matched) ? matched : throw Refuse(value, $"does not match Time.Format '{_model.Format}'");
        }

        if (UsualIsoTime.TryRead(text, _clock, out long time))
        {
            return time;
        }

        if (Numbers.TryParse(text, out Value number))
        {
            // Read as epoch numbers, 20260105 and 20260105100000 would lie in 1970 and 2612.
            bool mayBeBasicForm = _unit == EpochUnit.Auto && text.Length is 8 or 14 && (text.StartsWith("19"u8) || text.StartsWith("20"u8))
                && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
            return mayBeBasicForm && TimeText.TryRead(text, _clock, out time) ? time : EpochTime.ToMilliseconds(number, _unit);
        }

        return TimeText.TryRead(text, _clock, out time) ? time : throw Refuse(value, TimeText.WhyNot(text));
    }

    // A number has lost the zeros that the pattern may start with.
    private long ReadDigits(in Value value)
    {
        Span<byte> digits = stackalloc byte[32];
        value.Bits.TryFormat(digits, out int length, _pattern!.DigitsFormat, CultureInfo.InvariantCulture);
        return ReadText(digits[..length], value);
    }

    private InvalidRecordException Missing() => new(_model.Field is FieldExpr named && named.Path == FieldPath.Timestamp
        ? "The record has no Kafka timestamp; set Time.Field to the field that holds its time."
        : $"the time field {_model.Field} is missing or null");

    private static InvalidRecordException Refuse(in Value value, string why) => new($"The time {value.Excerpt()} {why}.");
}
