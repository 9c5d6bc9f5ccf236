using Tidemark.Jobs;
using Tidemark.Windows;
using static Tidemark.Tests.Model.TestJobs;

namespace Tidemark.Tests.Engine;

public sealed class WindowRosterTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(2000)]
    public void Keys_are_taken_in_order_of_their_slots_from_the_cursor_on_whether_they_are_many_or_few(int oneIn)
    {
        var table = new SliceTable(Stage(new(WindowType.Tumbling, 10)));
        List<int> due = [];
        for (int number = 0; number < 20_000; number++)
        {
            int window = number % oneIn == 1 ? 0 : 1, slot = table.Open(table.Keys.GetOrAdd(BitConverter.GetBytes(number)), new(window, window));
            due.AddRange(window == 0 ? [slot] : []);
        }

        var roster = new WindowRoster();
        foreach (int cursor in (int[])[0, due[3], due[3] + 1])
        {
            List<int> taken = [];
            for (roster.Gather(table, table.Slices, 0, cursor); !roster.IsEmpty; roster.Pop())
            {
                taken.Add(roster.Peek());
            }

            Assert.Equal(due.Order().Where(slot => slot >= cursor), taken);
        }
    }
}
