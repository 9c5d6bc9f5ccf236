using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Progress;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Runtime;

/// <summary>One worker: it polls, runs its tasks, moves time and commits, a step at a time. It knows the cluster only as <see cref="ICluster"/>.</summary>
internal sealed class WorkerLoop : IGroupListener, IDisposable
{
    private const long MaxWait = 200, PressingReportGap = 20;

    // Less than this is done before another thread could wake.
    private const long BytesWorthAThread = 128 * 1024;

    private static readonly TimeSpan HandOverPatience = TimeSpan.FromSeconds(10);

    private readonly WorkerContext _context;
    private readonly Assignment _assignment;
    private readonly ProgressBoard _board;
    private readonly LanePool _lanes;
    private readonly Committer _committer;
    private readonly CommitPolicy _policy;
    private readonly Restorer _restorer;
    private readonly Reporter _reporter;
    private readonly Prober _prober;
    private readonly Timekeeper _timekeeper;
    private readonly DriftControl _drift;
    private readonly ShuffleTurns _turns;
    private readonly Housekeeper _housekeeper;
    private readonly List<WorkTask> _round = [];
    private readonly Action<WorkTask, Lane> _run;
    private Moment _roundAt;
    private long _tickAt, _polledAt, _reportedAt, _idleAt;
    private bool _hasJoinedGroup, _mustReport;

    public WorkerLoop(WorkerContext context)
    {
        _context = context;
        _assignment = new(context);
        _board = new(context.Layout, context.WorkerId);
        _lanes = new(context);
        _committer = new(context);
        _policy = new(context, _assignment, _board);
        _restorer = new(context, _assignment);
        _reporter = new(context, _board);
        _prober = new(context, _assignment, _board);
        _timekeeper = new(_assignment, _board, _prober);
        _drift = new(_assignment, _board);
        _turns = new(_assignment);
        _housekeeper = new(context, _assignment, _board);
        _run = (task, lane) => task.Run(lane, _roundAt);
        _tickAt = context.Now.Uptime;
    }

    /// <summary>What keeps the worker from being ready; null when it is.</summary>
    public string? WaitingFor => !_hasJoinedGroup ? "the consumer group"
        : !_committer.IsConnected ? "the transaction coordinator"
        : _assignment.Tasks.Count < _assignment.Slots.Count ? "state to be restored"
        : null;

    /// <exception cref="JobFailedException">The job cannot go on.</exception>
    public void Step()
    {
        RunAndPoll();
        Moment now = _context.Now;
        _committer.Step();
        RecoverIfFailed();
        bool began = _restorer.Step(now, mayStart: _committer.IsConnected);
        _assignment.Deliver();
        MoveTime(now, began);
        if (MayCommit && now.Uptime >= _policy.DueAt)
        {
            BeginCommit(now.Uptime);
        }
    }

    /// <summary>Commits what has been done, and tells the other workers. Leaving the group is the caller's part.</summary>
    public void Stop(TimeSpan patience)
    {
        bool clean = CommitNow(patience);
        Drop([.. _assignment.Slots.Select(slot => slot.Id)]);
        if (clean)
        {
            _reporter.Leave(_context.Now.Uptime);
        }
    }

    public void Dispose()
    {
        _restorer.Dispose();
        _lanes.Dispose();
        _committer.Dispose();
    }

    IRecordSink? IGroupListener.SinkFor(TaskId task) => _assignment.Find(task) is { IsReading: true } slot ? slot : null;

    void IGroupListener.OnAssigned(IReadOnlyList<TaskId> tasks) => Rebalance(RebalanceKind.Assigned, tasks.Count, () =>
    {
        _hasJoinedGroup = true;
        _reporter.Receive(_context.Now.Uptime);
        foreach (TaskId id in tasks)
        {
            _reporter.Claim(id);
            _assignment.Add(id);
        }
    });

    void IGroupListener.OnRevoked(IReadOnlyList<TaskId> tasks) => Rebalance(RebalanceKind.Revoked, tasks.Count, () =>
    {
        // Events of several tasks are combined before the shuffle, so all are committed, or all start over.
        CommitNow(HandOverPatience);
        Drop(tasks);
    });

    void IGroupListener.OnLost() => Rebalance(RebalanceKind.Lost, _assignment.Slots.Count, () =>
    {
        _committer.Finish(HandOverPatience, mayRetry: false);
        Drop([.. _assignment.Slots.Select(slot => slot.Id)]);
        StartOver();
    });

    private bool MayCommit => _committer is { IsConnected: true, IsBusy: false, HasFailed: false };

    // The tasks run on what the last poll brought while the next one is under way.
    private void RunAndPoll()
    {
        _roundAt = _context.Now;
        _round.Clear();
        long bytes = 0;
        bool blocked = _context.Budget.IsFull;
        foreach (WorkTask task in _assignment.Tasks)
        {
            if (!blocked && task.HasWork)
            {
                _round.Add(task);
                bytes += task.Inbox.Bytes + BytesToFire(task);
            }
        }

        _idleAt = blocked || _round.Count > 0 ? _idleAt : _roundAt.Uptime;
        _lanes.Start(_round, _run, (int)(bytes / BytesWorthAThread));
        try
        {
            // While the output waits for a commit, the worker polls just enough to stay in the group.
            int records = blocked && _roundAt.Uptime - _polledAt < MaxWait ? 0 : _context.Tuning.RecordsPerPoll;
            _polledAt = records > 0 ? _roundAt.Uptime : _polledAt;
            _context.Cluster.Consumer.Poll(TimeSpan.FromMilliseconds(_round.Count > 0 ? 0 : TimeToWait(_roundAt.Uptime)), records, this);
        }
        finally
        {
            _lanes.Join();
        }

        _assignment.CheckPartitioning();
    }

    private long BytesToFire(WorkTask task)
    {
        long bytes = 0;
        foreach (HeldStage stage in task.Stages)
        {
            bytes += stage.Windows.IsFiring || stage.Windows.NextDue <= _board.Clocks[stage.Plan.Index].Watermark ? stage.Bytes : 0;
        }

        return bytes;
    }

    private long TimeToWait(long now)
    {
        long next = Math.Min(Math.Min(_tickAt, _prober.NextStepAt), Math.Min(_committer.NextStepAt, MayCommit ? _policy.DueAt : long.MaxValue));
        return Math.Clamp(next - now, 0, MaxWait);
    }

    private void MoveTime(Moment now, bool tasksBegan)
    {
        // What the last tick released has been done by now, and the others are told of both at once.
        if (_mustReport || (now.Uptime - _reportedAt >= PressingReportGap && _board.Peers.Count > 0 && Array.Exists(_board.All, IsHeldElsewhere)))
        {
            _timekeeper.Refresh(now);
            _reporter.Publish(now.Uptime, _policy.FollowsClock);
            (_mustReport, _reportedAt) = (false, now.Uptime);
            _context.Observer?.OnTick(_board, now);
        }

        bool heard = _reporter.Receive(now.Uptime), ticked = now.Uptime >= _tickAt;
        ProbeBasis? proven = _prober.Collect();
        if (proven is not null)
        {
            _assignment.WatchFetches(proven.AskedAt, _idleAt);
        }

        if (ticked)
        {
            long interval = _context.Job.WatermarkInterval;
            _tickAt += (((now.Uptime - _tickAt) / interval) + 1) * interval;
            _timekeeper.Tick(now);
        }

        if (ticked || heard || tasksBegan || proven is not null)
        {
            _timekeeper.Steer(now, proven);
        }

        // With a long timer, reports and checks still go on.
        if (ticked || now.Uptime - _reportedAt >= MaxWait * 2)
        {
            _mustReport = true;
            _committer.HasFailed |= _housekeeper.Step(now.Uptime) && !_committer.IsBusy;
        }

        _prober.Ask(now.Uptime);
        _drift.Step();
        _turns.Step(now.Uptime);
    }

    private bool IsHeldElsewhere(TaskProgress task) => task.Activity == Activity.HeldForDrift && task.Owner != _board.Self;

    private void BeginCommit(long now)
    {
        _policy.OnCommit(now);
        _committer.Begin(new Commit(_context, _assignment.Tasks, _lanes));
    }

    /// <summary>Returns whether everything was committed. If not, the tasks start over.</summary>
    private bool CommitNow(TimeSpan patience)
    {
        _committer.Finish(patience);
        if (_assignment.Tasks.Exists(task => task.HasChanges) && MayCommit)
        {
            BeginCommit(_context.Now.Uptime);
            _committer.Finish(patience);
        }

        return !RecoverIfFailed();
    }

    private bool RecoverIfFailed()
    {
        bool failed = _committer.HasFailed;
        if (failed)
        {
            StartOver();
        }

        return failed;
    }

    private void StartOver()
    {
        _committer.HasFailed = false;
        _lanes.Discard();
        _context.Budget.Reset();
        Array.ForEach([.. _assignment.Slots], slot => _assignment.Restart(slot.Id));
    }

    private void Drop(IReadOnlyList<TaskId> tasks)
    {
        foreach (TaskId id in tasks)
        {
            _assignment.Remove(id);
            _reporter.Release(id);
        }
    }

    private void Rebalance(RebalanceKind kind, int tasks, Action change)
    {
        long started = _context.Time.GetTimestamp();
        _lanes.Join();
        _assignment.CheckPartitioning();
        change();
        _assignment.Slots.ForEach(slot => slot.DoubtFetch());
        _mustReport = true;
        if (tasks > 0)
        {
            _context.Logger.Rebalanced(kind == RebalanceKind.Assigned ? "gained" : kind == RebalanceKind.Revoked ? "handed over" : "lost", tasks, _assignment.Slots.Count);
            _context.Observer?.OnRebalanced(kind, tasks, _context.Time.GetElapsedTime(started));
        }
    }
}
