using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Runtime;

namespace Tidemark.Kafka.Commits;

/// <summary>Owns the producer, and sends one commit at a time in the background.</summary>
internal sealed class Committer(WorkerContext context) : IDisposable
{
    private const int MaxAttempts = 6, FirstBackoff = 25, ReconnectBackoff = 500;

    private readonly LogThrottle _throttle = new(context.Time);
    private ITransactionalProducer? _producer;
    private Task<ITransactionalProducer>? _connecting;
    private Commit? _commit;
    private Task? _attempt;
    private int _attempts;
    private long _attemptAt, _notBefore;

    /// <summary>Whether there is a producer. Making it settled any transaction whose outcome was unknown, so state may be restored.</summary>
    public bool IsConnected => _producer is not null;

    public bool IsBusy => _commit is not null;

    public bool IsSendingMuch => _attempt is not null && _commit?.Size > context.Tuning.MaxOutputBytes * 4;

    /// <summary>Set when a commit is given up: every task is then ahead of what is stored, and must be restored.</summary>
    public bool HasFailed { get; set; }

    /// <summary>When there is next something to do that no background call will wake the loop for.</summary>
    public long NextStepAt => _attempt is null && _connecting is null && (IsBusy || !IsConnected) ? _notBefore : long.MaxValue;

    public void Begin(Commit commit)
    {
        (_commit, _attempts) = (commit, 0);
        Attempt();
    }

    public void Step()
    {
        long now = context.Now.Uptime;
        if (_attempt is not null && (_attempt.IsCompleted || now - _attemptAt > context.Tuning.CommitTimeout))
        {
            Conclude(mayRetry: true);
        }

        if (IsBusy && _attempt is null && now >= _notBefore)
        {
            Attempt();
        }

        if (_producer is null)
        {
            Connect(now);
        }
    }

    /// <summary>Blocks until the commit under way has succeeded or is given up.</summary>
    /// <param name="patience">How long one attempt may take.</param>
    /// <param name="mayRetry">False when the tasks are lost, so that sending it again could double a new owner's work.</param>
    public void Finish(TimeSpan patience, bool mayRetry = true)
    {
        for (int left = mayRetry ? 2 : 0; IsBusy; left--)
        {
            if (_attempt is null && left > 0)
            {
                Attempt();
            }

            if (_attempt is null)
            {
                GiveUp("the worker is handing over its partitions");
                return;
            }

            context.Background.Wait(_attempt, patience);
            Conclude(mayRetry);
        }
    }

    public void Dispose() => DropProducer();

    private void Attempt()
    {
        (Commit commit, ITransactionalProducer producer, object membership) = (_commit!, _producer!, context.Cluster.Consumer.Membership);
        _attempts++;
        _attemptAt = context.Now.Uptime;
        _attempt = context.Background.Start(() =>
        {
            commit.Send(producer, membership);
            return true;
        });
    }

    private void Conclude(bool mayRetry)
    {
        Task attempt = _attempt!;
        long now = context.Now.Uptime;
        var took = TimeSpan.FromMilliseconds(now - _attemptAt);
        if (attempt.Exception?.InnerException is TransactionFailedException aborted)
        {
            // The usual cause is a rebalance that left this worker its tasks, and costs no restore.
            _attempt = null;
            _notBefore = now + (FirstBackoff << _attempts);
            context.Observer?.OnAborted(aborted.Message, took);
            if (mayRetry && _attempts < MaxAttempts)
            {
                context.Logger.CommitRetried(aborted.Message);
            }
            else
            {
                GiveUp(aborted.Message);
            }
        }
        else if ((attempt.IsCompleted ? attempt.Setback() : "the client did not return from a call") is { } setback)
        {
            context.Observer?.OnAborted(setback, took);
            DropProducer();
            GiveUp(setback);
        }
        else
        {
            context.Budget.PaceBy(_commit!.Size, now - _attemptAt);
            _commit.Complete();
            context.Observer?.OnCommitted(_commit.Tally, took);
            (_commit, _attempt) = (null, null);
        }
    }

    private void GiveUp(string reason)
    {
        context.Logger.CommitFailed(reason);
        context.Budget.PaceBy(0, 0);
        (_commit, _attempt, HasFailed) = (null, null, true);
    }

    // A producer that is still inside a call cannot be disposed until the call returns, if it ever does.
    private void DropProducer()
    {
        ITransactionalProducer? producer = _producer;
        _producer = null;
        (_attempt ?? Task.CompletedTask).ContinueWith(_ => producer?.Dispose(), CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
    }

    private void Connect(long now)
    {
        if (_connecting is null && now >= _notBefore)
        {
            _connecting = context.Background.Start(() => context.Cluster.CreateProducer(context.WorkerId));
        }

        if (_connecting is not { IsCompleted: true } done)
        {
            return;
        }

        (_connecting, _notBefore) = (null, now + ReconnectBackoff);
        if (done.Setback() is not { } setback)
        {
            _producer = done.Result;
        }
        else if (_throttle.Allows(setback))
        {
            context.Logger.Waiting($"the transaction coordinator ({setback})");
        }
    }
}
