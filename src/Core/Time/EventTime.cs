using System.Runtime.CompilerServices;

namespace Tidemark.Time;

/// <summary>
/// Times, watermarks and durations are whole milliseconds in a <see cref="long"/>. Event times and durations are
/// bounded far inside the two watermark sentinels, so adding a few of them to each other or to a sentinel cannot wrap.
/// </summary>
internal static class EventTime
{
    /// <summary>The watermark before anything is known.</summary>
    public const long Start = -(1L << 60);

    /// <summary>The watermark after the last event there will ever be.</summary>
    public const long End = 1L << 60;

    /// <summary>0001-01-01T00:00:00Z, the earliest time that an event may have.</summary>
    public const long Min = -62_135_596_800_000;

    /// <summary>9999-12-31T23:59:59.999Z, the latest.</summary>
    public const long Max = 253_402_300_799_999;

    /// <summary>The longest duration that a job may name: 100 years.</summary>
    public const long MaxDuration = 36_525 * Day;

    public const long Second = 1000;
    public const long Minute = 60 * Second;
    public const long Hour = 60 * Minute;
    public const long Day = 24 * Hour;

    /// <summary>Whether a watermark is a real time, not a sentinel or one shifted by a duration.</summary>
    public static bool IsFinite(long watermark) => watermark is > Start / 2 and < End / 2;

    /// <summary>Division that rounds down, also below zero, for a positive divisor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long FloorDiv(long value, long divisor)
    {
        (long quotient, long remainder) = Math.DivRem(value, divisor);
        return remainder < 0 ? quotient - 1 : quotient;
    }
}
