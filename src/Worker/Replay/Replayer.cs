using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Output;

namespace Tidemark.Worker.Replay;

/// <summary>Writes what a replay puts out, and counts what became of each record.</summary>
internal sealed class Replayer(FeedSet feeds, ReplayFiles files, TextWriter log, ProgressBar? progress) : ReplayLoop(feeds, TimeProvider.System, progress)
{
    private const int MaxErrorsShown = 5;

    private readonly ProgressBar? _progress = progress;
    private readonly long[] _outcomes = new long[Enum.GetValues<RecordOutcome>().Length];
    private long _results, _errors, _invalidResults;
    private bool _isLate;

    public LineWriter? LateLines { get; init; }

    public LineWriter? InvalidLines { get; init; }

    public string Summary =>
        $"{Records} records: {Count(RecordOutcome.Windowed)} windowed, {Count(RecordOutcome.Filtered)} filtered, {Count(RecordOutcome.Late)} late, {Count(RecordOutcome.Invalid)} invalid"
        + (Count(RecordOutcome.Tombstone) > 0 ? $", {Count(RecordOutcome.Tombstone)} tombstones" : "")
        + $". {_results} results{(_invalidResults > 0 ? $", and {_invalidResults} set aside" : "")}.";

    public override void Result(StagePlan stage, SinkModel sink, Row row, ResultRecord record)
    {
        _results++;
        files.Results.Write(record.Value.Written);
    }

    public override void Late(StagePlan stage, SourcePlan source, in InputRecord record, long time, long watermark) => _isLate = true;

    public override void Invalid(PlanNode origin, in InputRecord record, string error)
    {
        if (origin is StagePlan)
        {
            _invalidResults++;
            InvalidLines?.Write(record.Value);
            Report($"A result of {origin.Name}", error);
        }
        else
        {
            SetAside(error);
        }
    }

    public override FieldWatch WatchOf(SourcePlan source, IReadOnlyList<FieldPath> fields) => new(source.Model, fields, message =>
    {
        _progress?.Wipe();
        log.WriteLine($"WARNING: {message}");
    });

    // A line that is too late for several stages is written and counted once, and as late even if another stage took it.
    protected override void Process(LocalJob job, long now)
    {
        RecordFeed feed = Current;
        RecordOutcome outcome = job.Process(feed.Source, feed.Record, now);
        if (_isLate)
        {
            (_isLate, outcome) = (false, RecordOutcome.Late);
            LateLines?.Copy(feed);
        }

        _outcomes[(int)outcome]++;
    }

    protected override int ProcessInBulk(LocalJob job, long now)
    {
        int total = 0;
        while (job.ReadsInBulk(Current.Source) && Current.Peek() is { Lines.Length: > 0 and int offered } run)
        {
            (int taken, int windowed) = job.ProcessInBulk(Current.Source, run, now);
            Current.Skip(taken);
            _outcomes[(int)RecordOutcome.Windowed] += windowed;
            _outcomes[(int)RecordOutcome.Filtered] += taken - windowed;
            total += taken;
            if (taken < offered)
            {
                break;
            }
        }

        return total;
    }

    protected override void Refuse(string error)
    {
        _outcomes[(int)RecordOutcome.Invalid]++;
        SetAside(error);
    }

    protected override void BeforeWait() => files.Flush();

    private long Count(RecordOutcome outcome) => _outcomes[(int)outcome];

    private void SetAside(string error)
    {
        InvalidLines?.Copy(Current);
        Report(Current.Place, error);
    }

    private void Report(string place, string error)
    {
        if (++_errors <= MaxErrorsShown + 1)
        {
            _progress?.Wipe();
            log.WriteLine(_errors <= MaxErrorsShown ? $"{place}: {error}" : "More cannot be read. --invalid FILE gets them all.");
        }
    }
}
