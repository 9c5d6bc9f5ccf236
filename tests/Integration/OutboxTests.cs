using System.Text;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Setup;

namespace Tidemark.Integration;

public sealed class OutboxTests
{
    private const int Megabyte = 1 << 20;

    private static readonly OutputTopic[] Topics = [new(0, "state", 4), new(1, "results", 4)];

    [Fact]
    public void Records_come_out_as_they_went_in_however_alike_they_are_and_wherever_they_were_moved()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var budget = new OutputBudget(new ChunkPool(random.Next(32, 2000)), Megabyte);
            (Outbox Box, List<string> Records)[] boxes = [.. Enumerable.Range(0, 3).Select(_ => (new Outbox(budget), new List<string>()))];
            byte[]? key = null, value = null;
            for (int step = 0; step < 200; step++)
            {
                var (from, to) = (boxes[random.Next(3)], boxes[random.Next(3)]);
                if (from != to && random.Next(20) == 0)
                {
                    from.Box.MoveTo(to.Box);
                    to.Records.AddRange(from.Records);
                    from.Records.Clear();
                    continue;
                }

                (key, value) = (Vary(key, random), Vary(value, random));
                (OutputTopic topic, int partition) = (Topics[random.Next(2)], random.Next(4));
                var record = new RecordBytes(key, value, random.Next(8) == 0 ? "header"u8 : default);
                from.Box.Add(topic, partition, record);
                from.Records.Add(Spell(topic, partition, record));
            }

            // The second time is a commit that is sent again.
            Assert.All(boxes.Concat(boxes), box => Assert.Equal(box.Records, Send(box.Box)));
        }
    }

    [Fact]
    public void One_windows_results_take_under_a_fifth_of_their_size()
    {
        var budget = new OutputBudget(new ChunkPool(16 * 1024), Megabyte);
        budget.PaceBy(1000 * Megabyte, 1);

        Assert.InRange(FillUntil(budget, () => budget.IsSpent).Size, 5 * Megabyte, 10 * Megabyte);
    }

    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(6, 2000, 3)]
    [InlineData(6, 10_000, 1)]
    [InlineData(1, 200, 5)]
    public void Reading_stops_at_what_the_last_commit_sent_in_a_second_and_firing_at_twice_that(int sentMegabytes, int milliseconds, int megabytes)
    {
        var budget = new OutputBudget(new ChunkPool(1024), Megabyte);
        budget.ScaleTo(1000L * Megabyte);
        budget.PaceBy(sentMegabytes * Megabyte, milliseconds);

        Assert.Equal(megabytes, FillUntil(budget, () => budget.IsSpent).Size / (double)Megabyte, 0.01);
        Assert.Equal(megabytes, FillUntil(budget, () => budget.IsFull).Size / (double)Megabyte, 0.01);
    }

    private static Outbox FillUntil(OutputBudget budget, Func<bool> done)
    {
        const string Bounds = """ "window_start":"2026-01-05T10:00:00.000Z","window_end":"2026-01-05T10:01:00.000Z" """;
        var outbox = new Outbox(budget);
        for (int user = 0; user < Megabyte && !done(); user++)
        {
            outbox.Add(Topics[1], 0, new(
                Encoding.UTF8.GetBytes($$"""{"user":"user-{{user * 7919 % 100_000}}",{{Bounds}}}"""),
                Encoding.UTF8.GetBytes($$"""{{{Bounds}},"window_time":"2026-01-05T10:00:59.999Z","pane":"on_time","user":"user-{{user * 7919 % 100_000}}","n":1,"total":{{user % 997}}}""")));
        }

        return outbox;
    }

    // Mostly the last one with a stretch replaced, in few letters, so that likenesses of every length turn up.
    private static byte[]? Vary(byte[]? last, Random random)
    {
        byte[] Letters(int most) => random.GetItems("ab"u8, random.Next(most + 1));
        int cut = random.Next((last?.Length ?? 0) + 1);
        return random.Next(12) switch
        {
            0 => null,
            1 => [],
            2 or 3 => Letters(700),
            4 => last,
            _ => last is null ? Letters(40) : [.. last[..cut], .. Letters(6), .. last[Math.Min(cut + random.Next(7), last.Length)..]],
        };
    }

    private static string Spell(OutputTopic topic, int partition, in RecordBytes record) =>
        $"{topic.Name} {partition} {Spell(record.Key)} {Spell(record.Value)} {Encoding.UTF8.GetString(record.Headers)}";

    private static string Spell(ReadOnlySpan<byte> bytes) => RecordBytes.IsNull(bytes) ? "null" : $"'{Encoding.UTF8.GetString(bytes)}'";

    private static List<string> Send(Outbox outbox)
    {
        using var producer = new Recorder();
        outbox.SendTo(producer, Topics);
        return producer.Records;
    }

    private sealed class Recorder : ITransactionalProducer
    {
        public List<string> Records { get; } = [];

        public void Produce(OutputTopic topic, int partition, in RecordBytes record) => Records.Add(Spell(topic, partition, record));

        public void Begin() => throw new NotSupportedException();

        public void Flush() => throw new NotSupportedException();

        public void SendOffsets(IReadOnlyDictionary<TaskId, long> offsets, object membership) => throw new NotSupportedException();

        public void Commit() => throw new NotSupportedException();

        public void Abort() => throw new NotSupportedException();

        public void Dispose()
        {
        }
    }
}
