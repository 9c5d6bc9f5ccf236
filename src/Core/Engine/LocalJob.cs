using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Time;
using Tidemark.Watermarks;
using Tidemark.Windows;

namespace Tidemark.Engine;

/// <summary>A whole job in one thread, with no broker: every partition feeds one operator for each stage. The caller is the clock.</summary>
internal sealed class LocalJob
{
    private readonly Source[] _sources;
    private readonly Stage[] _stages;
    private readonly BulkReader?[] _bulk;
    private readonly long _interval;
    private readonly bool _byProcessingTime, _followsClock, _deterministic;
    private PartitionTime? _lastRead;
    private long _lastTick;
    private bool _started;

    public LocalJob(JobPlan plan, IReadOnlyList<int> partitionsOfEachSource, IJobOutput output)
    {
        // A stage's pipe needs the operators of the stages after it.
        var parts = new (WindowOperator Operator, ResultPipe Pipe)[plan.Stages.Count];
        StageInlet InletOf(StagePlan stage) => parts[stage.Index].Operator;
        foreach (StagePlan stage in plan.Stages.Reverse())
        {
            var pipe = new ResultPipe(stage, InletOf, output);
            parts[stage.Index] = (WindowOperator.Create(stage, pipe), pipe);
        }

        _sources = [.. plan.Sources.Select(source => new Source(source.Model, new(source, partitionsOfEachSource[source.Index], InletOf, output)))];
        _stages = [.. plan.Stages.Select(stage => new Stage(
            parts[stage.Index].Operator,
            parts[stage.Index].Pipe,
            new StageClock(stage, source => _sources[source.Index].Reader.Partitions),
            stage.Model.Window.ByProcessingTime || stage.Inputs.OfType<SourcePlan>().Any(),
            stage.Model.Window.ByProcessingTime ? [] : [.. stage.Inputs.OfType<StagePlan>().Select(earlier => parts[earlier.Index].Operator)]))];
        _bulk = [.. plan.Sources.Select(source => BulkReader.For(source, _sources[source.Index].Reader, stage => parts[stage.Index].Operator))];
        _interval = plan.Job.WatermarkInterval;
        _deterministic = plan.Job.Deterministic;
        _byProcessingTime = plan.ByProcessingTime;
        _followsClock = plan.FollowsClock;
    }

    public RecordOutcome Process(int source, in InputRecord record, long now)
    {
        Start(now);
        if (_byProcessingTime)
        {
            Propagate(now);
        }

        (_, SourceReader reader, long[] lastRecordAt) = _sources[source];
        PartitionTime partition = reader.Partitions[record.Partition];
        RecordOutcome outcome = reader.Read(record, partition, now);
        partition.IsIdle = false;
        lastRecordAt[record.Partition] = now;
        if (_lastRead != partition)
        {
            _lastRead = partition;
        }

        if (reader.WatermarkMoved)
        {
            reader.WatermarkMoved = false;
            Propagate(now);
        }

        return outcome;
    }

    public bool ReadsInBulk(int source) => _bulk[source] is not null;

    /// <summary>
    /// Does what <see cref="Process"/> and <see cref="TickAfterRecord"/> would for each of the run's first records, as far as
    /// they are uneventful. It must follow those two calls for a record of the same source.
    /// </summary>
    public (int Taken, int Windowed) ProcessInBulk(int source, in LineRun run, long now)
    {
        (int, int) counts = _bulk[source]!.Read(run, now);
        TickAfterRecord(now);
        return counts;
    }

    /// <summary>The periodic timer: watermarks, idleness and early panes.</summary>
    public void Tick(long now)
    {
        Start(now);

        // A stage's time coasts only over a stretch at both ends of which all its partitions were idle.
        foreach (Stage stage in _stages)
        {
            stage.WasIdle = stage.Clock.AllIdle;
            stage.Operator.OnClock(now);
        }

        foreach ((SourceModel model, SourceReader reader, long[] lastRecordAt) in _sources)
        {
            for (int i = 0; i < lastRecordAt.Length; i++)
            {
                PartitionTime partition = reader.Partitions[i];
                partition.IsIdle = now - lastRecordAt[i] >= model.IdleTimeout && partition.Watermark != EventTime.End;
                partition.Tick(now);
            }
        }

        Propagate(now, now - _lastTick);
        _lastTick = now;
    }

    /// <summary>Runs the ticks that are due by now. In a long gap it skips to those at which something starts or ends.</summary>
    public void RunTimerUntil(long now)
    {
        Start(now);
        for (long tick = _lastTick + _interval; tick <= now; tick = _lastTick + Math.Max(TicksToNextEvent(now), 1) * _interval)
        {
            Tick(tick);
        }
    }

    /// <summary>A tick at which nothing goes idle, cheap enough to follow every record.</summary>
    public void TickAfterRecord(long now)
    {
        if (_followsClock)
        {
            foreach (Source source in _sources)
            {
                foreach (PartitionTime partition in source.Reader.Partitions)
                {
                    partition.Tick(now);
                }
            }
        }

        // In a deterministic job the reader has ticked already.
        if (_lastRead is not null && (_lastRead.Tick(now) | _followsClock | _deterministic))
        {
            Propagate(now);
        }
    }

    public SourceCounts CountsOf(int source) => _sources[source].Reader.Counts;

    public long SourceWatermark(int source)
    {
        long lowest = EventTime.End;
        foreach (PartitionTime partition in _sources[source].Reader.Partitions)
        {
            lowest = Math.Min(lowest, partition.Watermark);
        }

        return lowest;
    }

    public long StageWatermark(int stage) => _stages[stage].Operator.Frontier.Watermark;

    public void EndSource(int source)
    {
        foreach (PartitionTime partition in _sources[source].Reader.Partitions)
        {
            (partition.Watermark, partition.IsIdle) = (EventTime.End, false);
        }

        Propagate(_stages[0].Pipe.Now);
    }

    /// <summary>The end of time: every window fires.</summary>
    public void Finish()
    {
        foreach (Source source in _sources)
        {
            source.Reader.Watch?.End();
        }

        foreach (Stage stage in _stages)
        {
            stage.Operator.Advance(Frontier.End);
        }
    }

    private void Start(long now)
    {
        if (!_started)
        {
            Begin(now);
        }
    }

    private void Begin(long now)
    {
        (_started, _lastTick) = (true, now);
        foreach (Source source in _sources)
        {
            Array.Fill(source.LastRecordAt, now);
        }

        foreach (Stage stage in _stages)
        {
            stage.Pipe.Now = now;
            stage.Operator.OnClock(now);
        }
    }

    private long TicksToNextEvent(long now)
    {
        long ticks = (now - _lastTick) / _interval;
        if (ticks <= 1)
        {
            return 1;
        }

        long next = _sources
            .SelectMany(source => source.LastRecordAt.Select(at => at + source.Model.IdleTimeout))
            .Concat(_stages.Select(stage => stage.Operator.NextEarly))
            .Where(time => time > _lastTick)
            .Min() ?? now;

        // It matters at which tick a window fires if a later stage stamps it with the clock, emits it early, or merges it into a session.
        bool everyTickCounts = _stages.Length > 1
            && (_followsClock || _stages.Any(stage => stage.Clock.IsCoasting))
            && _stages.Any(stage => stage.Operator.Table.Entries.Count > 0);

        // So it does where an earlier stage can hold back one that coasts.
        everyTickCounts |= _stages.Any(stage => stage is { UsesClock: true, Earlier.Length: > 0, Clock.IsCoasting: true });

        // A skip stops one tick short of the event, so that nothing changes inside the stretch that it covers.
        return everyTickCounts ? 1 : Math.Min(ticks, (next - _lastTick - 1) / _interval);
    }

    // Stages come in order, so each has its results before the watermark that released them.
    private void Propagate(long now, long elapsed = 0)
    {
        foreach (Stage stage in _stages)
        {
            (WindowOperator windows, ResultPipe pipe, StageClock clock, bool usesClock, WindowOperator[] earlier) = stage;
            long watermark = EventTime.End;
            if (usesClock)
            {
                clock.Read(now);
                watermark = clock.Next(windows.Frontier.Watermark, stage.WasIdle ? elapsed : 0);
            }

            foreach (WindowOperator input in earlier)
            {
                watermark = Math.Min(watermark, input.OutputWatermark);
            }

            pipe.Now = now;
            windows.AdvanceTo(watermark);
        }
    }

    private sealed record Source(SourceModel Model, SourceReader Reader)
    {
        public long[] LastRecordAt { get; } = new long[Reader.Partitions.Length];

        public void Deconstruct(out SourceModel model, out SourceReader reader, out long[] lastRecordAt) =>
            (model, reader, lastRecordAt) = (Model, Reader, LastRecordAt);
    }

    private sealed record Stage(WindowOperator Operator, ResultPipe Pipe, StageClock Clock, bool UsesClock, WindowOperator[] Earlier)
    {
        public bool WasIdle { get; set; }
    }
}
