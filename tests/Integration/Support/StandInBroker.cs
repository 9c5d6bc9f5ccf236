using System.Diagnostics;

namespace Tidemark.Integration.Support;

/// <summary>A broker for one test alone, which can be told to misbehave.</summary>
internal static class StandInBroker
{
    private const string Variable = "TIDEMARK_TEST_BROKER_SCRIPT";

    /// <summary>Starts the script that the environment names, with these options. The test is skipped where there is none.</summary>
    public static async Task<TestBroker> StartAsync(params string[] options)
    {
        string? script = Environment.GetEnvironmentVariable(Variable);
        Assert.SkipUnless(File.Exists(script), $"This needs a broker of its own, and {Variable} names no script for one.");
        var server = new ChildProcess(new ProcessStartInfo("python3", ["-B", script, .. options]));
        try
        {
            await server.UntilAsync(() => Task.FromResult(server.Output.Length > 0), "the broker's address");
            return new TestBroker(server.Output.Split('\n')[0], server);
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }
}
