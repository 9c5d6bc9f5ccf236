using Tidemark.Kafka.Progress;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Integration.Running;

public sealed class ShuffleTurnsTests
{
    private readonly ShuffleTurns _turns;
    private readonly TaskSlot _backlogged, _nearlyDone, _shuffle;

    public ShuffleTurnsTests()
    {
        WorkerContext context = LoneContext.Create();
        JobLayout layout = context.Layout;
        var assignment = new Assignment(context);
        TaskSlot Begin(WorkTask task, long end)
        {
            assignment.Add(task.Id);
            TaskSlot slot = assignment.Find(task.Id)!;
            assignment.Begin(slot, task);
            slot.Proof = new(end, 0, false);
            return slot;
        }

        _backlogged = Begin(new SourceTask(context, new(layout.Inputs[0], 0)), 1_000_000);
        _nearlyDone = Begin(new SourceTask(context, new(layout.Inputs[0], 1)), 1000);
        _shuffle = Begin(new StageTask(context, new(layout.Inputs[1], 0)), 10);
        _turns = new(assignment);
    }

    [Fact]
    public void A_source_with_a_large_backlog_rests_briefly_each_second_while_the_shuffle_is_behind() =>
        Assert.Equal("..........RRR.......RRR..", EachTenthOfASecond(_ => { }));

    [Fact]
    public void The_rest_ends_as_soon_as_the_shuffle_has_caught_up() =>
        Assert.Equal("..........R..............", EachTenthOfASecond(now => _shuffle.OnEnd(now > 1000 ? 10 : 0)));

    [Fact]
    public void A_shuffle_that_is_less_than_a_second_behind_causes_none() =>
        Assert.Equal(".........................", EachTenthOfASecond(now =>
        {
            _shuffle.Proof = new(now + 900, now, false);
            _shuffle.OnEnd(now);
        }));

    private string EachTenthOfASecond(Action<long> before) => string.Concat(Enumerable.Range(0, 25).Select(tenth =>
    {
        before(tenth * 100);
        _turns.Step(tenth * 100);
        Assert.False(_nearlyDone.IsResting || _shuffle.IsResting);
        return _backlogged.IsResting ? 'R' : '.';
    }));
}
