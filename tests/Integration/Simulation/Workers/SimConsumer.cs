using Tidemark.Integration.Simulation.Cluster;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Setup;

namespace Tidemark.Integration.Simulation.Workers;

internal sealed class SimConsumer(World world, SimWorker worker) : IGroupConsumer
{
    private const long ForEver = long.MaxValue / 2;

    private readonly List<Fetch> _fetches = [];
    private Member? _member;
    private bool _mustRejoin, _hasStuck;

    public object Membership { get; private set; } = null!;

    /// <summary>How long the last poll would have waited. The worker sleeps that long after its step.</summary>
    public long Wait { get; private set; }

    public IEnumerable<TaskId> Tasks => _fetches.Select(fetch => fetch.Task);

    /// <summary>Whether records wait behind a fetch that only a new assignment will start again.</summary>
    public bool IsStuck => _fetches.Exists(fetch => fetch.StalledUntil >= ForEver && fetch.Position < fetch.Log.Stable);

    public void Poll(TimeSpan wait, int maxRecords, IGroupListener listener)
    {
        bool any = maxRecords > 0 && (Rebalance(listener) | (worker.IsHeard && Deliver(maxRecords, listener)));
        Wait = any ? 0 : (long)wait.TotalMilliseconds;
    }

    public void Pause(TaskId task)
    {
        Fetch fetch = _fetches.Single(fetch => fetch.Task == task);
        world.Note(fetch.WasSought ? "inbox full" : "paused to restore");
        fetch.IsPaused = true;
    }

    public bool TryReadFrom(TaskId task, long offset)
    {
        if (world.Faults.Strikes(20))
        {
            return false;
        }

        Fetch fetch = _fetches.Single(fetch => fetch.Task == task);
        (fetch.Position, fetch.ToldEnd, fetch.IsPaused, fetch.WasSought) = (offset, -1, false, true);
        Wake();
        return true;
    }

    public void Rejoin(TaskId silent) => _mustRejoin = true;

    public void Wake() => worker.Wake();

    /// <summary>One partition's records stop coming for a while, though its broker still says where it ends.</summary>
    public void Stall(long duration)
    {
        if (_fetches.Count > 0)
        {
            world.Random.Pick(_fetches).StalledUntil = world.Now + duration;
        }
    }

    /// <summary>The same, until the partition is taken away. A worker meets this once at most.</summary>
    public void Stick()
    {
        Stall(_hasStuck ? 0 : ForEver);
        _hasStuck = true;
    }

    public void Leave()
    {
        if (_member is not null && worker.IsHeard)
        {
            world.Group.Leave(_member);
        }
    }

    private bool Rebalance(IGroupListener listener)
    {
        _member ??= worker.IsHeard ? world.Group.Join(new(() => worker.IsHeard, Wake)) : null;

        // A zombie goes on for some steps before it hears that it is out.
        if (_member?.ExpiredAt is not null && world.Random.OneIn(8))
        {
            world.Note("lost");
            Membership = _member = null!;
            listener.OnLost();
            Release([.. Tasks]);
            return true;
        }

        if (_mustRejoin && _member is { Handout: null, ExpiredAt: null } leaving && worker.IsHeard)
        {
            world.Note("rejoined");
            listener.OnRevoked([.. Tasks]);
            Release([.. Tasks]);
            world.Group.Leave(leaving);
            (_member, _mustRejoin) = (null, false);
            return true;
        }

        if (_member is not { Handout: { } handout } member)
        {
            return false;
        }

        Membership = (member, handout.Generation);
        if (handout.Revoked.Length > 0)
        {
            world.Note("revoked");
            listener.OnRevoked(handout.Revoked);
            Release(handout.Revoked);
            world.Group.Rebalance();
        }

        listener.OnAssigned(handout.Assigned);
        _fetches.AddRange(handout.Assigned.Select(task => new Fetch(task, world.Broker[task])));
        Array.ForEach(handout.Assigned, task => world.Broker[task].Grown += Wake);

        // A rebalance leaves every position in doubt.
        _fetches.ForEach(fetch => (fetch.Position, fetch.IsPaused, fetch.WasSought) = (world.Random.NextInt64(fetch.Log.Start, fetch.Log.Stable + 1), false, false));
        member.Owned.Clear();
        member.Owned.AddRange(Tasks);
        member.Handout = null;
        return true;
    }

    private void Release(TaskId[] tasks)
    {
        _fetches.RemoveAll(fetch => tasks.Contains(fetch.Task));
        Array.ForEach(tasks, task => world.Broker[task].Grown -= Wake);
    }

    private bool Deliver(int room, IGroupListener listener)
    {
        bool any = false;
        for (int i = 0, first = world.Random.Next(_fetches.Count); i < _fetches.Count && room > 0; i++)
        {
            Fetch fetch = _fetches[(first + i) % _fetches.Count];
            if (!fetch.IsPaused && world.Now >= fetch.StalledUntil && fetch.ToldEnd < fetch.Log.Stable)
            {
                room -= Deliver(fetch, room, listener.SinkFor(fetch.Task));
                any = true;
            }
        }

        return any;
    }

    private int Deliver(Fetch fetch, int room, IRecordSink? sink)
    {
        if (fetch.Position < fetch.Log.Start || world.Faults.Strikes(3000))
        {
            world.Note(fetch.Position < fetch.Log.Start ? "out of range" : "said to be out of range");
            sink?.OnOutOfRange();
            fetch.IsPaused = true;
            return 0;
        }

        int count = 0;
        foreach (LogRecord record in fetch.Log.Read(fetch.Position).Take(room))
        {
            sink?.OnRecord(new RecordBytes(record.Key, record.Value, record.Headers), record.Offset, record.Timestamp);
            (fetch.Position, count) = (record.Offset + 1, count + 1);
        }

        if (count < room)
        {
            fetch.ToldEnd = fetch.Position = Math.Max(fetch.Position, fetch.Log.Stable);
            sink?.OnEnd(fetch.Position);
        }

        return count;
    }

    private sealed record Fetch(TaskId Task, SimLog Log)
    {
        public long Position { get; set; }

        public long ToldEnd { get; set; } = -1;

        public long StalledUntil { get; set; }

        public bool IsPaused { get; set; }

        public bool WasSought { get; set; }
    }
}
