using Tidemark.Integration.Simulation.Workers;
using Tidemark.Kafka.Cluster;

namespace Tidemark.Integration.Simulation;

/// <summary>Decides all that goes wrong. Each seed has its own mix, and some have next to none.</summary>
internal sealed class Faults(World world)
{
    private const int MaxWorkers = 4;

    private readonly Random _random = world.Random;

    // One request in this many meets a fault, and something else goes wrong about this often.
    private readonly int _rarity = world.Random.Pick(40, 100, 300, 100_000), _interval = world.Random.Pick(700, 2000, 5000);
    private bool _isOn;

    public long OutageUntil { get; private set; }

    public void Start()
    {
        _isOn = true;
        StrikeLater();
    }

    /// <summary>What has begun still runs its course.</summary>
    public void Stop() => _isOn = false;

    public bool Strikes(int oneIn) => _isOn && _random.OneIn(oneIn);

    public long Latency() => Strikes(_rarity) ? _random.Next(600) : _random.Next(4);

    public long MarkerDelay() => Strikes(_rarity) ? _random.Next(1500) : _random.Next(10);

    /// <summary>May strike a worker just before a request. Returns how long the request is held up.</summary>
    public long Before(Request request, SimWorker worker)
    {
        if (!Strikes(RarityOf(request)))
        {
            return Strikes(request == Request.Produce ? 150 : 25) ? _random.Next(1, 60) : 0;
        }

        switch (_random.Next(request == Request.Other ? 3 : 0, 5))
        {
            case 0:
                Crash(worker, $"crash at {request}");
                return 1;
            case 1:
                Freeze(worker);
                return 1;
            case 2:
                world.Note("call hangs");
                return Long();
            default:
                return _random.Next(1, 800);
        }
    }

    /// <summary>May fail a request. A lost reply is a failure of <see cref="Request.CommitReply"/>.</summary>
    public void MayFail(Request request)
    {
        if (Strikes(RarityOf(request) * 3))
        {
            bool abortable = request is > Request.Begin and <= Request.Commit && _random.OneIn(2);
            world.Note(abortable ? "abortable error" : $"{request} lost");
            throw abortable ? new TransactionFailedException("refused") : new ClusterUnavailableException("no reply");
        }
    }

    private int RarityOf(Request request) => request == Request.Produce ? _rarity * 6 : _rarity;

    // Falls on either side of the session's and the transaction's timeouts.
    private long Long() => _random.Next(200, _random.Pick(1500, 7000));

    private void StrikeLater() => world.Scheduler.After(_random.Next(_interval * 2), () =>
    {
        if (_isOn)
        {
            Strike([.. world.Workers.Where(worker => !worker.IsDead && !worker.IsStopping)]);
            StrikeLater();
        }
    });

    private void Strike(SimWorker[] running)
    {
        if (running.Length == 0 || (running.Length < MaxWorkers && _random.OneIn(5)))
        {
            world.StartWorker();
            return;
        }

        SimWorker worker = _random.Pick(running);
        (string name, Action strike) = _random.Pick<(string, Action)>(
            ("crash", () => Crash(worker, "crash between commits")),
            ("freeze", () => Freeze(worker)),
            ("freeze past a trim", () => worker.FrozenUntil = Math.Max(worker.FrozenUntil, world.Now + 13_000)),
            ("clean stop", () => worker.IsStopping = true),
            ("outage", () => OutageUntil = world.Now + Long()),
            ("cut off", () => worker.CutOffUntil = world.Now + Long()),
            ("fetch stalls", () => worker.Consumer.Stall(Long())),
            ("fetch sticks", worker.Consumer.Stick),
            ("reports stall", () => worker.Progress.StalledUntil = world.Now + Long()),
            ("rebalance", world.Group.Rebalance));
        world.Note(name);
        strike();
    }

    private void Crash(SimWorker worker, string how)
    {
        world.Note(how);
        worker.Kill();
        if (!_random.OneIn(4))
        {
            world.Scheduler.After(_random.Next(1000), world.StartWorker);
        }
    }

    private void Freeze(SimWorker worker) => worker.FrozenUntil = Math.Max(worker.FrozenUntil, world.Now + Long());
}
