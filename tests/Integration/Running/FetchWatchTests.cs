using Tidemark.Kafka.Tasks;

namespace Tidemark.Integration.Running;

public sealed class FetchWatchTests
{
    private readonly FetchWatch _watch = new();

    [Fact]
    public void A_silent_fetch_is_sought_three_times_and_then_given_up() =>
        Assert.Equal("...S..S..S..R", EachSecond(now => _watch.Judge(7, now, idleAt: now)));

    [Fact]
    public void One_that_advances_or_has_no_backlog_is_left_alone()
    {
        Assert.Equal(".............", EachSecond(now => _watch.Judge(now / 3000, now, idleAt: now)));
        Assert.Equal(".............", EachSecond(now => _watch.Judge(null, now, idleAt: now)));
    }

    [Fact]
    public void One_that_waits_for_its_turn_in_a_busy_worker_is_never_given_up() =>
        Assert.Equal("...S..S..S..S", EachSecond(now => _watch.Judge(7, now, idleAt: 0)));

    [Fact]
    public void Nor_is_one_that_stands_at_an_open_transaction() => Assert.Equal("...S..S..S..S", EachSecond(now =>
    {
        _watch.OnAnswer();
        return _watch.Judge(7, now, idleAt: now);
    }));

    private static string EachSecond(Func<long, FetchRemedy> judge) => string.Concat(Enumerable.Range(0, 13).Select(second => ".SR"[(int)judge(second * 1000L)]));
}
