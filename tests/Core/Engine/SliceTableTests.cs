using Tidemark.Jobs;
using Tidemark.Windows;
using static Tidemark.Tests.Model.TestJobs;

namespace Tidemark.Tests.Engine;

public sealed class SliceTableTests
{
    /// <summary>A search walks a run of full buckets to its end, so one long run makes filling a window quadratic.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Keys_that_take_the_numbers_of_forgotten_ones_are_spread_over_their_slice(int forgottenWindows)
    {
        var table = new SliceTable(Stage(new(WindowType.Tumbling, 10)));
        int keys = 0;
        void Fill(int window, int count)
        {
            for (int i = 0; i < count; i++)
            {
                table.Open(table.Keys.GetOrAdd(BitConverter.GetBytes(keys++)), new(window, window));
            }
        }

        // The next window is open before these are forgotten, so it grows a map of its own.
        for (int window = 0; window < forgottenWindows; window++)
        {
            Fill(window, 50_000);
        }

        Fill(forgottenWindows, 1);
        table.Forget(forgottenWindows - 1);
        Fill(forgottenWindows, 4000);

        int longest = 0, run = 0;
        foreach (long bucket in Assert.Single(table.Slices.ToArray()).Buckets)
        {
            longest = Math.Max(longest, run = bucket == 0 ? 0 : run + 1);
        }

        Assert.Equal((4001, 4001), (table.Keys.Count, table.Entries.Count));
        Assert.InRange(longest, 1, 50);
    }
}
