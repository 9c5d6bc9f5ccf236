using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Microsoft.Extensions.Configuration;
using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Kafka.Tasks;
using Tidemark.Output;
using Tidemark.Settings;
using Tidemark.Windows;

namespace Tidemark.Bench;

/// <summary>The engine's inner steps, for each event, with no broker and no file.</summary>
[MemoryDiagnoser]
[InProcess]
public class EngineSteps
{
    private const int Events = 200_000;

    private readonly InputRecord[] _plain = Records(Shape.Plain, Events), _million = Records(Shape.MillionKeys, Events), _nested = Records(Shape.OneKilobyte, Events / 10);
    private readonly IRecordDecoder _decoder = new JsonFormat().CreateDecoder([FieldPath.Of("user"), FieldPath.Of("ts"), FieldPath.Of("amount")]);
    private readonly byte[][] _keys = [.. Shape.Plain.Clicks(Events).Select(click => Encoding.UTF8.GetBytes(click.User))];
    private readonly JobPlan _tumbling = PlanOf(Shape.Plain), _sliding = PlanOf(Shape.Overlapping);
    private readonly JobPlan _session = PlanOf(Shape.Plain with { Window = """{"Type":"Session","Gap":"500ms"}""" });
    private readonly KeyTable _table = new();
    private readonly Row _row = new(3);

    [Benchmark(Baseline = true, OperationsPerInvoke = Events)]
    public void JsonDocumentParse() => Array.ForEach(_plain, record => JsonDocument.Parse(record.Buffer.AsMemory(record.Start, record.ValueLength)).Dispose());

    [Benchmark(OperationsPerInvoke = Events)]
    public void ScanThreeFields() => Scan(_plain);

    [Benchmark(OperationsPerInvoke = Events / 10)]
    public void ScanOneKilobyte() => Scan(_nested);

    [Benchmark(OperationsPerInvoke = Events)]
    public void FindKey() => Array.ForEach(_keys, key => _table.GetOrAdd(key));

    [Benchmark(OperationsPerInvoke = Events)]
    public void TumblingJob() => Run(_tumbling, _plain);

    [Benchmark(OperationsPerInvoke = Events)]
    public void SlidingJob() => Run(_sliding, _plain);

    [Benchmark(OperationsPerInvoke = Events)]
    public void SessionJob() => Run(_session, _plain);

    [Benchmark(OperationsPerInvoke = Events)]
    public void MillionKeysJob() => Run(_tumbling, _million);

    /// <summary>The heap that a count and a sum take for each key of one window, with the worker's check of their partitions.</summary>
    internal static long BytesForEachEntry(int keys)
    {
        JobPlan plan = PlanOf(Shape.Plain);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        var table = WindowTable.For(plan.Stages[0].Model);
        table.Keys.Watch(new KeyOwners().WatcherFor(0));
        for (int key = 0; key < keys; key++)
        {
            table.Entries.Change(table.Open(table.Keys.GetOrAdd(Encoding.UTF8.GetBytes($"..user-{key}")), new Extent(1, 1)));
        }

        long after = GC.GetTotalMemory(forceFullCollection: true);
        return (after - before) / table.Entries.Count;
    }

    private static JobPlan PlanOf(Shape shape)
    {
        using var json = new MemoryStream(Encoding.UTF8.GetBytes(new JsonObject { ["Job"] = shape.Job("clicks", "sums") }.ToJsonString()));
        return new(JobReader.Read(new ConfigurationBuilder().AddJsonStream(json).Build(), new JobReaderOptions(), [])!.Job);
    }

    private static InputRecord[] Records(Shape shape, int count)
    {
        var random = new Random(2);
        string[] lines = [.. shape.Clicks(count).Select(click => shape.Spell(click, random))];
        byte[] buffer = Encoding.ASCII.GetBytes(string.Concat(lines) + new string(' ', 64));
        int end = 0;
        return [.. lines.Select((line, offset) => InputRecord.Of(new(buffer, (end += line.Length) - line.Length, line.Length), 0, offset))];
    }

    private void Scan(InputRecord[] records)
    {
        foreach (ref readonly InputRecord record in records.AsSpan())
        {
            _row.Begin(record, Shape.Epoch);
            _decoder.Decode(_row);
        }
    }

    private static void Run(JobPlan plan, InputRecord[] records)
    {
        var job = new LocalJob(plan, [1], new Discard());
        foreach (ref readonly InputRecord record in records.AsSpan())
        {
            job.Process(0, record, Shape.Epoch);
            job.TickAfterRecord(Shape.Epoch);
        }
    }

    private sealed class Discard : IJobOutput
    {
        public void Result(StagePlan stage, SinkModel sink, Row row, ResultRecord record)
        {
        }

        public void Late(StagePlan stage, SourcePlan source, in InputRecord record, long time, long watermark) => throw new InvalidOperationException("An event is late.");

        public void Invalid(PlanNode origin, in InputRecord record, string error) => throw new InvalidOperationException(error);
    }
}
