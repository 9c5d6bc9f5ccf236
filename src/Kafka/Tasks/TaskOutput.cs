using Tidemark.Bytes;
using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Output;
using Tidemark.State;

namespace Tidemark.Kafka.Tasks;

/// <summary>Turns what one task puts out into records for the next commit.</summary>
internal sealed class TaskOutput(WorkerContext context, TaskId task) : IJobOutput, IStateSink
{
    private const int MaxNoted = 4, MaxExcerpt = 256;

    private readonly JobLayout _layout = context.Layout;
    private readonly OutputBudget _budget = context.Budget;
    private readonly Outbox _outbox = new(context.Budget), _state = new(context.Budget);
    private readonly OutputTopic?[] _lateTopics = [.. context.Layout.Plan.Stages.Select(stage => stage.LateTopic is { } name ? context.Layout.Output(name) : null)];
    private readonly ByteWriter _headers = new(0), _scratch = new(32);
    private readonly List<SetAsideRecord> _noted = [];
    private OutputTopic? _lastResultTopic;

    public bool IsFull => _budget.IsFull;

    public bool HasRoomToRead => !_budget.IsSpent;

    public bool IsEmpty => _outbox.IsEmpty && _state.IsEmpty && _noted.Count == 0;

    public void Result(StagePlan stage, SinkModel sink, Row row, ResultRecord record)
    {
        if (sink.Topic is not null)
        {
            OutputTopic topic = _lastResultTopic = _lastResultTopic?.Name == sink.Topic ? _lastResultTopic : _layout.Output(sink.Topic);
            _outbox.Add(topic, Murmur2.PartitionOf(record.Route.Written, topic.Partitions), new(record.Key.Length > 0 ? record.Key.Written : default, record.Value.Written));
        }
    }

    public void Late(StagePlan stage, SourcePlan source, in InputRecord record, long time, long watermark)
    {
        if (_noted.Count < MaxNoted)
        {
            _noted.Add(new(source, record.Partition, record.Offset, stage, time, watermark, null, ExcerptOf(record.Key), ExcerptOf(record.Value)));
        }

        if (_lateTopics[stage.Index] is { } topic)
        {
            BeginHeaders(source, record);
            RecordHeaders.AppendText(_headers, "tidemark-stage"u8, stage.Name, _scratch);
            RecordHeaders.AppendTime(_headers, "tidemark-event-time"u8, time, _scratch);
            RecordHeaders.AppendTime(_headers, "tidemark-watermark"u8, watermark, _scratch);
            Copy(record, topic);
        }
    }

    public void Invalid(PlanNode origin, in InputRecord record, string error)
    {
        if (_noted.Count < MaxNoted)
        {
            _noted.Add(new(origin, record.Partition, record.Offset, null, 0, 0, error, ExcerptOf(record.Key), ExcerptOf(record.Value)));
        }

        BeginHeaders(origin, record);
        RecordHeaders.AppendText(_headers, "tidemark-error"u8, error, _scratch);
        Copy(record, _layout.Output(_layout.Plan.InvalidTopic));
    }

    public FieldWatch WatchOf(SourcePlan source, IReadOnlyList<FieldPath> fields) =>
        context.Watches.GetOrAdd(source.Index, new FieldWatch(source.Model, fields, context.Logger.InputLooksWrong));

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => _state.Add(task.Topic.State, task.Partition, new(key, value));

    public void Delete(ReadOnlySpan<byte> key) => Put(key, default);

    public void HandOver(Outbox records, Outbox state, Tally tally)
    {
        _state.MoveTo(state);
        _outbox.MoveTo(records);
        tally.SetAside.AddRange(_noted);
        _noted.Clear();
    }

    private static byte[] ExcerptOf(ReadOnlySpan<byte> bytes) => bytes[..Math.Min(bytes.Length, MaxExcerpt)].ToArray();

    private void BeginHeaders(PlanNode origin, in InputRecord record)
    {
        _headers.Clear();
        _headers.Write(record.Headers);
        if (origin is SourcePlan source)
        {
            RecordHeaders.AppendText(_headers, "tidemark-topic"u8, source.Model.Topic!, _scratch);
            RecordHeaders.AppendNumber(_headers, "tidemark-partition"u8, record.Partition);
            RecordHeaders.AppendNumber(_headers, "tidemark-offset"u8, record.Offset);
        }
        else
        {
            RecordHeaders.AppendText(_headers, "tidemark-stage"u8, origin.Name, _scratch);
        }
    }

    private void Copy(in InputRecord record, OutputTopic topic)
    {
        var original = RecordBytes.Of(record);
        _outbox.Add(topic, record.Partition % topic.Partitions, new(original.Key, original.Value, _headers.Written));
    }
}
