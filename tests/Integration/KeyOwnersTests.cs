using System.Text;
using Tidemark.Kafka.Tasks;
using Tidemark.Windows;

namespace Tidemark.Integration;

public sealed class KeyOwnersTests
{
    private readonly KeyOwners _owners = new();

    [Theory]
    [InlineData(1, 0)]
    [InlineData(20_000, 0)]
    [InlineData(300, 10_000)]
    public void Only_a_key_that_two_partitions_hold_at_once_is_suspected(int keys, int padding)
    {
        KeyTable[] tables = [TableOf(0), TableOf(1), TableOf(2)];
        byte[] KeyOf(int partition, int number) => Encoding.UTF8.GetBytes($"key {partition} {number}".PadRight(padding));
        Parallel.For(0, tables.Length, partition =>
        {
            int[] ids = [.. Enumerable.Range(0, keys * 2).Select(number => tables[partition].GetOrAdd(KeyOf(partition, number)))];
            Array.ForEach(ids[keys..], tables[partition].Remove);
        });
        Assert.Null(_owners.NextSuspect());

        tables[0].GetOrAdd(KeyOf(1, keys));
        tables[0].GetOrAdd(KeyOf(2, keys - 1));

        KeyOwners.Suspect? suspect = _owners.NextSuspect();
        Assert.Equal(KeyOf(2, keys - 1), suspect?.Key);
        Assert.Equal((2, 0), (suspect?.First, suspect?.Second));
        Assert.Null(_owners.NextSuspect());
    }

    [Fact]
    public void A_partition_that_was_handed_over_holds_no_key_until_it_is_restored()
    {
        (KeyTable lost, KeyTable other) = (TableOf(0), TableOf(1));
        lost.GetOrAdd("a"u8);
        lost.Watch(null);
        other.GetOrAdd("a"u8);
        Assert.Null(_owners.NextSuspect());

        lost.Watch(_owners.WatcherFor(0));

        Assert.Equal("a"u8.ToArray(), _owners.NextSuspect()?.Key);
    }

    private KeyTable TableOf(int partition)
    {
        var table = new KeyTable();
        table.Watch(_owners.WatcherFor(partition));
        return table;
    }
}
