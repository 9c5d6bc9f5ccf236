namespace Tidemark.Integration.Simulation;

/// <summary>
/// The production worker on a simulated cluster. <c>TIDEMARK_SIM_SEED</c> is the first seed and <c>TIDEMARK_SIM_SEEDS</c> how
/// many are run. A seed that is run alone also gives its trace.
/// </summary>
public sealed class SimulationTests(ITestOutputHelper output)
{
    private const int DefaultSeeds = 300;

    private static readonly string[] MustBeReached =
    [
        "crash at Begin", "crash at Produce", "crash at Flush", "crash at SendOffsets", "crash at Commit", "crash at CommitReply", "CommitReply lost",
        "abortable error", "call hangs", "transaction timeout", "fenced", "stale generation", "lost", "revoked", "rejoined", "clean stop", "outage", "partition added",
        "out of range", "said to be out of range", "inbox full", "commit while firing", "object in parts", "HeldForDrift", "Idle", "OpenTransaction", "CutOff", "early pane", "late pane",
        "late in local Session", "late in shuffled Session", "late in local Sliding", "late in shuffled Tumbling",
    ];

    [Fact]
    public void Random_jobs_give_each_result_once_through_random_faults()
    {
        int? first = Setting("TIDEMARK_SIM_SEED");
        int count = Setting("TIDEMARK_SIM_SEEDS") ?? (first is null ? DefaultSeeds : 1);
        (HashSet<string> seen, List<string> failures) = ([], []);
        for (int seed = first ?? 0; seed < (first ?? 0) + count && failures.Count < 20; seed++)
        {
            Trace? trace = count == 1 ? new() : null;
            if (Record.Exception(() => seen.UnionWith(SimRun.Run(seed, trace: trace))) is { } failure)
            {
                failures.Add($"TIDEMARK_SIM_SEED={seed}: {(count == 1 ? failure : failure.Message)}");
            }

            trace?.Lines.ForEach(output.WriteLine);
        }

        Assert.True(failures.Count == 0, string.Join('\n', failures));
        Assert.Empty(count < DefaultSeeds ? [] : MustBeReached.Except(seen));
    }

    [Fact]
    public void A_seed_repeats_its_run()
    {
        (Trace first, Trace second) = (new(), new());
        SimRun.Run(1, trace: first);
        SimRun.Run(1, trace: second);
        Assert.Contains(first.Lines, line => line.Contains("Restored", StringComparison.Ordinal));
        Assert.Equal(first.Lines, second.Lines);
    }

    [Theory]
    [InlineData(Plant.UnstoredWatermark, "follows the on_time pane")]
    [InlineData(Plant.ImposedWatermark, "though its watermark was at most")]
    [InlineData(Plant.OffsetsOutsideTransaction, "is missing from the window")]
    public void A_planted_fault_is_caught_by_the_harm_that_it_does(Plant plant, string harm)
    {
        int seed = Enumerable.Range(0, DefaultSeeds).FirstOrDefault(seed => Record.Exception(() => SimRun.Run(seed, plant))?.Message.Contains(harm, StringComparison.Ordinal) == true, -1);
        Assert.True(seed >= 0, "No seed caught it.");
        output.WriteLine($"Seed {seed} caught it.");
        Assert.Null(Record.Exception(() => SimRun.Run(seed)));
    }

    private static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : null;
}
