using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Progress;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Runtime;

/// <summary>One worker: it polls, runs its tasks, moves time and commits, a step at a time. It knows the cluster only as <see cref="ICluster"/>.</summary>
internal sealed class WorkerLoop : IDisposable
{
    private const long MaxWait = 200, PressingReportGap = 20;

    // Less than this is done before another thread could wake.
    private const long BytesWorthAThread = 128 * 1024;

    private readonly WorkerContext _context;
    private readonly Assignment _assignment;
    private readonly ProgressBoard _board;
    private readonly LanePool _lanes;
    private readonly Committer _committer;
    private readonly CommitPolicy _policy;
    private readonly Checkpoints _checkpoints;
    private readonly Rebalancer _rebalancer;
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
    private bool _mustReport, _awaitsFiring;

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
        _checkpoints = new(context, _assignment, _lanes, _committer, _policy);
        _rebalancer = new(context, _assignment, _lanes, _checkpoints, _reporter, () => _mustReport = true);
        _prober = new(context, _assignment, _board);
        _timekeeper = new(_assignment, _board, _prober);
        _drift = new(_assignment, _board);
        _turns = new(_assignment);
        _housekeeper = new(context, _assignment, _board);
        _run = (task, lane) => task.Run(lane, _roundAt);
        _tickAt = context.Now.Uptime;
    }

    /// <summary>What keeps the worker from being ready; null when it is.</summary>
    public string? WaitingFor => !_rebalancer.HasJoined ? "the consumer group"
        : !_committer.IsConnected ? "the transaction coordinator"
        : _assignment.Tasks.Count < _assignment.Slots.Count ? "state to be restored"
        : null;

    /// <exception cref="JobFailedException">The job cannot go on.</exception>
    public void Step()
    {
        RunAndPoll();
        Moment now = _context.Now;
        _committer.Step();
        _checkpoints.RecoverIfFailed();
        bool began = _restorer.Step(now, mayStart: _committer.IsConnected);
        _assignment.Deliver();

        // A commit that is due at a tick waits one round, for what that tick fires. Else those results would wait for it to end.
        _awaitsFiring = MoveTime(now, began) && !_awaitsFiring;
        if (!_awaitsFiring && now.Uptime >= _checkpoints.DueAt)
        {
            _checkpoints.Begin(now.Uptime);
        }
    }

    /// <summary>Commits what has been done, and tells the other workers. Leaving the group is the caller's part.</summary>
    public void Stop(TimeSpan patience)
    {
        bool clean = _checkpoints.CommitNow(patience);
        _rebalancer.DropAll();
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

    // The tasks run on what the last poll brought while the next one is under way.
    private void RunAndPoll()
    {
        _roundAt = _context.Now;
        _round.Clear();
        long bytes = 0;
        bool blocked = _context.Budget.IsSpent;
        foreach (WorkTask task in _assignment.Tasks)
        {
            if (task.HasWork)
            {
                _round.Add(task);
                bytes += task.Inbox.Bytes + BytesToFire(task);
            }
        }

        _idleAt = blocked || _round.Count > 0 ? _idleAt : _roundAt.Uptime;

        // A large commit passes from thread to thread for each batch, and sets the pace if those must wait for a core.
        _lanes.Start(_round, _run, (int)Math.Min(bytes / BytesWorthAThread, _committer.IsSendingMuch ? Math.Max(_context.Tuning.Lanes - 2, 0) : int.MaxValue));
        try
        {
            // While the output waits for a commit, the worker polls just enough to stay in the group.
            int records = blocked && _roundAt.Uptime - _polledAt < MaxWait ? 0 : _context.Tuning.RecordsPerPoll;
            _polledAt = records > 0 ? _roundAt.Uptime : _polledAt;
            _context.Cluster.Consumer.Poll(TimeSpan.FromMilliseconds(_round.Count > 0 ? 0 : TimeToWait(_roundAt.Uptime)), records, _rebalancer);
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
        long next = Math.Min(Math.Min(_tickAt, _prober.NextStepAt), Math.Min(_committer.NextStepAt, _checkpoints.DueAt));
        return Math.Clamp(next - now, 0, MaxWait);
    }

    // Returns whether the timer ticked.
    private bool MoveTime(Moment now, bool tasksBegan)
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
        return ticked;
    }

    private bool IsHeldElsewhere(TaskProgress task) => task.Activity == Activity.HeldForDrift && task.Owner != _board.Self;
}
