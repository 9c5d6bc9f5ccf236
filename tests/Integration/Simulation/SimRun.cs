using Tidemark.Integration.Simulation.Checks;
using Tidemark.Integration.Simulation.Cluster;
using Tidemark.Integration.Simulation.Jobs;
using Tidemark.Integration.Simulation.Workers;
using Tidemark.Jobs;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Shuffle;

namespace Tidemark.Integration.Simulation;

/// <summary>One seed: write the input under faults, stop the faults, require every window to fire, and check what was committed.</summary>
internal sealed class SimRun(World world)
{
    // Where time moves by the clock, a commit that would only forget windows waits a minute, at each step of a chain.
    private const long TimeToFire = 40_000, TimeToForget = 600_000, MaxSteps = 1_000_000;

    private long _calmAt;

    private IEnumerable<SimWorker> Running => world.Workers.Where(worker => !worker.IsDead && !worker.IsStopping);

    /// <summary>Returns what the run came across.</summary>
    public static HashSet<string> Run(int seed, Plant plant = Plant.None, Trace? trace = null)
    {
        using var world = new World(seed, plant: plant, trace: trace);
        trace?.Add($"{SimJob.Describe(world.Plan)}\n{world.Tuning}");
        var run = new SimRun(world);
        run.Suffer();
        run.Finish();
        if (world.Random.OneIn(4))
        {
            run.Rest();
        }

        run.Check();
        return world.Seen;
    }

    private void Suffer()
    {
        long end = world.Input.Start();
        for (int left = world.Random.Next(1, 4); left > 0; left--)
        {
            world.Scheduler.After(world.Random.Next(2) * world.Random.Next(1000), world.StartWorker);
        }

        world.Scheduler.Every(1000, () => Assert.True(world.Steps < MaxSteps, "The workers spin."));
        world.Faults.Start();
        world.Scheduler.RunFor(end + world.Random.Next(1500));

        // The last windows fire under faults too.
        world.Input.Close();
        world.Scheduler.RunFor(world.Random.Next(2000));
        world.Faults.Stop();
        _calmAt = world.Now;
    }

    private void Finish()
    {
        if (!Running.Any())
        {
            world.StartWorker();
        }

        for (long deadline = _calmAt + TimeToForget; Unfinished() is { } unfinished; world.Scheduler.RunFor(400))
        {
            Assert.True(world.Now < deadline, $"Long after the last fault, {unfinished}.");
        }
    }

    private string? Unfinished()
    {
        if (Running.Any(worker => worker.Consumer.IsStuck))
        {
            return "a fetch is stuck";
        }

        foreach (TaskId task in world.Broker.TasksOf(world.Layout))
        {
            (SimLog log, SimLog state) = (world.Broker[task], world.Broker.StateOf(task));
            bool unread = task.Topic.Node is SourcePlan ? log.Committed != log.End
                : log.Stable < log.End || log.Read(log.Committed ?? 0).Any(record => record.Value![1] != (byte)Frame.Frontier);
            if (unread || log.PendingOffsets > 0)
            {
                return $"{task} is read up to {log.Committed} of {log.End}";
            }

            if (state.Stable < state.End || state.Latest().Any(record => !StoredHeader.IsKey(record.Key)))
            {
                return $"{state} still holds windows: {world.Commits.HeaderOf(task)}";
            }
        }

        return world.Layout.Outputs.SelectMany(topic => world.Broker[topic.Name]).FirstOrDefault(log => log.Stable < log.End) is { } open ? $"{open} has an open transaction" : null;
    }

    // A job with nothing to do stops committing, sleeps between its ticks, and has deleted what it shuffled.
    private void Rest()
    {
        // Other faults end within 7 s, which leaves as long to settle. A freeze can last longer, and a frozen worker's work is yet to do.
        world.Scheduler.RunFor(Math.Max(14_000, Running.Max(worker => worker.FrozenUntil) + 7000 - world.Now));
        (int commits, long steps, int workers) = (world.Commits.Count, world.Steps, Running.Count());
        world.Scheduler.RunFor(3000);
        Assert.True(Running.All(worker => worker.IsReady), "A worker is not ready.");
        Assert.True(world.Steps - steps < 1000 * workers, $"{workers} idle workers took {world.Steps - steps} steps in three seconds.");
        JobModel job = world.Plan.Job;
        bool followsClock = job.Sources.Any(source => source.Watermark.FollowsClock || source.AdvanceWhenIdle) || job.Stages.Any(stage => stage.Window.ByProcessingTime);
        Assert.True(world.Commits.Count - commits <= (followsClock ? workers * (job.Stages.Count + 1) : 0), $"An idle job made {world.Commits.Count - commits} commits in three seconds.");
        foreach (TaskId task in world.Broker.TasksOf(world.Layout).Where(task => task.Topic.Node is StagePlan && !followsClock))
        {
            Assert.False(world.Broker[task].Read().Any(), $"{task} was not trimmed.");
        }
    }

    private void Check()
    {
        var outcome = new Outcome(world);
        var bounds = new WatermarkBounds(world);
        Assert.Equal(world.Input.Records.Where(record => record.Kind == RecordKind.Invalid), outcome.Invalid.OrderBy(record => record.Number));
        foreach (StagePlan stage in world.Plan.Stages)
        {
            StageAudit.Check(world, stage, outcome, bounds);
            SimPane? slow = Array.Find(outcome.Panes[stage.Index], pane => pane.WrittenAt > Scheduler.Epoch + _calmAt + TimeToFire);
            Assert.True(slow is null, $"The faults stopped at {_calmAt}, long before the {slow}.");
            world.Seen.UnionWith(outcome.Panes[stage.Index].Select(pane => $"{pane.Pane.Pane} pane"));
            world.Seen.UnionWith(outcome.Late[stage.Index].Take(1).Select(_ => $"late in {(stage.IsShuffled ? "shuffled" : "local")} {stage.Model.Window.Type}"));
        }

        // The job's time does not wait for a partition that is not there yet.
        if (world.Plan.Job.Deterministic && !world.Input.HasGrown)
        {
            ModelAudit.Check(world, outcome);
        }

        world.Observer.Check();
    }
}
