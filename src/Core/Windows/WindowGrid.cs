using System.Runtime.CompilerServices;
using NodaTime;
using Tidemark.Engine;
using Tidemark.Jobs;
using Tidemark.Output;
using Tidemark.Time;

namespace Tidemark.Windows;

/// <summary>
/// Tumbling, sliding and cumulating windows, numbered in the order of their ends. The windows that hold any one time
/// are a run of consecutive numbers, which is what lets them share slices.
/// </summary>
internal sealed class WindowGrid : WindowRules
{
    private readonly long _size, _step, _origin, _firstEnd, _lateness;
    private readonly WindowType _type;
    private readonly ZoneClock? _zone;
    private readonly bool _deterministic, _byWallClock;

    public WindowGrid(StageModel stage, bool deterministic)
    {
        WindowModel window = stage.Window;
        _type = window.Type;
        _size = window.Size;
        _step = _type == WindowType.Tumbling ? _size : window.Step;
        _origin = window.Offset;
        _lateness = stage.AllowedLateness;
        _deterministic = deterministic;
        _byWallClock = window.ByWallClock;
        if (window.Zone is { } zone && !_byWallClock && FixedOffset(zone) is { } offset)
        {
            _origin -= offset;
        }
        else if (window.Zone is not null)
        {
            _zone = new ZoneClock(window.Zone, waitsFirst: _byWallClock);
        }

        _firstEnd = _origin + (_type == WindowType.Cumulating ? _step : _size);
        Overlap = (_size + _step - 1) / _step;
    }

    /// <summary>The most windows that hold one time.</summary>
    public long Overlap { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override RecordOutcome Place(long time, long ownWatermark, out Extent extent)
    {
        long local = _zone is null ? time : _byWallClock ? _zone.Shown(time) : _zone.ToLocal(time);
        long first = EventTime.FloorDiv(local - _firstEnd, _step) + 1;
        long last = _type switch
        {
            WindowType.Tumbling => first,
            WindowType.Sliding => EventTime.FloorDiv(local - _origin, _step),
            _ => ((EventTime.FloorDiv(first, Overlap) + 1) * Overlap) - 1,
        };
        extent = new(_deterministic ? Math.Max(first, MarkOf(ownWatermark - _lateness) + 1) : first, last);
        return first > last ? RecordOutcome.Filtered : extent.Low > last ? RecordOutcome.Late : RecordOutcome.Windowed;
    }

    public override long MarkOf(long watermark) => EventTime.FloorDiv((_zone?.ToLocal(watermark + 1) ?? (watermark + 1)) - _firstEnd, _step);

    public override bool HasFired(Extent extent, long firedMark) => extent.Low <= firedMark;

    public long StartOf(long window) => ToInstant(LocalStartOf(window));

    public long EndOf(long window) => ToInstant(LocalEndOf(window));

    /// <summary>As results give them.</summary>
    public WindowBounds BoundsOf(long window) => _byWallClock ? new(LocalStartOf(window), LocalEndOf(window)) : new(StartOf(window), EndOf(window));

    /// <summary>Where a zone's clocks jump forward, the windows that differ only inside the skipped hour are one and the same.</summary>
    public bool RepeatsPrevious(long window) => _zone is not null && !_byWallClock && EndOf(window) == EndOf(window - 1) && StartOf(window) == StartOf(window - 1);

    private long LocalStartOf(long window) => _origin + (_type == WindowType.Cumulating ? EventTime.FloorDiv(window, Overlap) * _size : window * _step);

    private long LocalEndOf(long window) => _firstEnd + (window * _step);

    private long ToInstant(long local) => _zone?.ToInstant(local) ?? local;

    // Windows no longer than a clock change, and in step with every one, need not stretch over it: an hour stays an hour.
    private long? FixedOffset(DateTimeZone zone)
    {
        long[] offsets = [.. zone.GetZoneIntervals(Instant.FromUtc(2000, 1, 1, 0, 0), Instant.FromUtc(2040, 1, 1, 0, 0))
            .Select(interval => (long)interval.WallOffset.Milliseconds)];
        long period = _type == WindowType.Cumulating ? _size : _step;
        return _size <= EventTime.Hour && offsets.All(offset => (offset - offsets[0]) % period == 0) ? offsets[0] : null;
    }
}
