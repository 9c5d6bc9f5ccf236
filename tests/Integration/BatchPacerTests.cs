using Tidemark.Kafka.Clients;
using Tidemark.Kafka.Setup;

namespace Tidemark.Integration;

public sealed class BatchPacerTests
{
    private static readonly OutputTopic Results = new(2, "results", 2), State = new(0, "state", 2);

    [Theory]
    [InlineData(10_000, 1000, 980, 8)]
    [InlineData(1_000_000, 5, 980, 4)]
    [InlineData(10_000, 1000, 50_000, 1)]
    public void A_partition_takes_less_than_a_batch_and_at_least_one_record(int batchBytes, int batchRecords, int size, int fitting)
    {
        var pacer = new BatchPacer(batchBytes, batchRecords);
        Assert.Equal(fitting, Enumerable.Range(0, 100).TakeWhile(_ => pacer.TryAdd(Results, 1, size)).Count());

        Assert.Equal(fitting, pacer.Records);
        Assert.True(pacer.TryAdd(Results, 0, size) && pacer.TryAdd(State, 1, size));
        pacer.Clear();
        Assert.Equal((0, true), (pacer.Records, pacer.TryAdd(Results, 1, size)));
    }
}
