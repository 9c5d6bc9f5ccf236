using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Time;
using Tidemark.Values;
using Tidemark.Worker.Files;

namespace Tidemark.Worker.Replay;

/// <summary>Gives a file's lines what Kafka would: a partition, an offset within it, and a time of arrival.</summary>
internal sealed class FileFeed : RecordFeed
{
    private readonly RecordFile _file;
    private readonly string _name;
    private readonly FileLayout _layout;
    private readonly long[] _offsets;
    private readonly IRecordDecoder? _decoder;
    private readonly Evaluator? _partition, _arrival;
    private readonly TimeReader? _arrivalReader;
    private readonly Row _row;
    private readonly bool _timedByArrival;

    public FileFeed(RecordFile file, string path, SourcePlan source, FileLayout layout)
        : base(source.Model with { Format = file.Format }, source.Index, layout.Partitions)
    {
        (_file, _name, _layout) = (file, path == "-" ? "standard input" : path, layout);
        _offsets = new long[layout.Partitions];
        _timedByArrival = NeedsArrival(source.Model);
        var scope = new RecordScope();
        _partition = layout.PartitionField is null ? null : scope.Resolve(layout.PartitionField);
        if (layout.ArrivalField is not null)
        {
            _arrival = scope.Resolve(layout.ArrivalField);
            _arrivalReader = new TimeReader(source.Model.Time with { Field = new FieldExpr(layout.ArrivalField) });
        }

        _decoder = scope.Fields.Count == 0 ? null : file.Format.CreateDecoder(scope.Fields);
        _row = new Row(scope.Fields.Count);
    }

    public override string Place => $"{_name}, line {_file.Line}";

    public override (long Done, long? Total) Progress => (_file.Position, _file.Length);

    /// <summary>Whether the source's time is the Kafka timestamp, for which a file has only the arrival field.</summary>
    public static bool NeedsArrival(SourceModel source) => source.Time.Field is FieldExpr named && named.Path == FieldPath.Timestamp;

    public override bool MoveNext()
    {
        if (!_file.TryRead(out ArraySegment<byte> line))
        {
            return false;
        }

        if (_decoder is null)
        {
            Record = InputRecord.Of(line, 0, _offsets[0]++);
        }
        else
        {
            Locate(line, _decoder);
        }

        return true;
    }

    public override LineRun Peek() => _decoder is null ? _file.Peek(_offsets[0]) : default;

    public override void Skip(int count)
    {
        _file.Skip(count);
        _offsets[0] += count;
    }

    public override void BeforeEachWait(Action action) => _file.BeforeRead = _file.Length is null ? action : null;

    public override void CopyTo(Stream destination) => _file.CopyRecordTo(destination);

    public override void Dispose() => _file.Dispose();

    private void Locate(ArraySegment<byte> line, IRecordDecoder decoder)
    {
        (Record, Fault) = (InputRecord.Of(line), null);
        _row.Begin(Record, _row.Now);
        try
        {
            decoder.Decode(_row);
            int partition = _partition is null ? 0 : PartitionOf(_partition.Evaluate(_row));
            long offset = _offsets[partition]++;
            long timestamp = InputRecord.NoTimestamp;
            if (_arrivalReader is not null)
            {
                // An arrival that is the event's time may go back. The clock never does.
                long arrival = ArrivalOf(_arrival!.Evaluate(_row), _arrivalReader);
                Arrival = Math.Max(Arrival, arrival);
                timestamp = _timedByArrival ? arrival : Arrival;
            }

            Record = InputRecord.Of(line, partition, offset, timestamp);
        }
        catch (InvalidRecordException error)
        {
            Fault = error.Message;
        }
    }

    private int PartitionOf(in Value value)
    {
        Value number = value.Kind == ValueKind.Text && Numbers.TryParse(value.Utf8, out Value parsed) ? parsed : value;
        return number.Kind == ValueKind.Integer && number.Bits >= 0 && number.Bits < Partitions
            ? (int)number.Bits
            : throw new InvalidRecordException(
                $"The partition field {_layout.PartitionField} is {(value.IsNull ? "missing or null" : value.Excerpt())}, and --partitions {Partitions} allows 0 to {Partitions - 1}.");
    }

    private long ArrivalOf(in Value value, TimeReader reader)
    {
        try
        {
            return reader.Read(value);
        }
        catch (InvalidRecordException error)
        {
            throw new InvalidRecordException($"--arrival-field {_layout.ArrivalField} cannot be read. {error.Message}", error);
        }
    }
}

/// <summary>Which fields of a file's lines stand in for what Kafka knows of a record.</summary>
internal sealed record FileLayout(FieldPath? PartitionField, int Partitions, FieldPath? ArrivalField)
{
    public static FileLayout Plain { get; } = new(null, 1, null);
}
