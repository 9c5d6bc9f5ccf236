using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Tests.Input;
using Tidemark.Tests.Model;

namespace Tidemark.Tests.Engine;

public sealed class BulkReaderTests
{
    [Theory]
    [InlineData(JobFeatures.None)]
    [InlineData(JobFeatures.Zones)]
    [InlineData(JobFeatures.Graph)]
    [InlineData(JobFeatures.Graph | JobFeatures.Zones)]
    [InlineData(JobFeatures.Graph | JobFeatures.Clock)]
    public void Reading_in_bulk_gives_what_reading_one_by_one_does_in_the_same_order(JobFeatures features)
    {
        int inBulk = 0;
        for (int seed = 0; seed < 1000; seed++)
        {
            var job = new RandomJob(seed, features);
            (string[] expected, _) = Run(job, runLength: 0);
            (string[] actual, int taken) = Run(job, 1 + (seed % LineRun.MaxLines));
            Assert.True(expected.SequenceEqual(actual), $"Seed {seed}:\n{job}\n{expected.Zip(actual).FirstOrDefault(pair => pair.First != pair.Second)}");
            inBulk += taken;
        }

        Assert.InRange(inBulk, 500, int.MaxValue);
    }

    // One source after another, each as one partition, with an invalid record now and then.
    private static (string[] Trace, int InBulk) Run(RandomJob job, int runLength)
    {
        var output = new RecordedOutput();
        var engine = new LocalJob(job.Plan, [.. job.Partitions.Select(_ => 1)], output);
        (int inBulk, int windowed, List<string> trace) = (0, 0, []);
        for (int source = 0; source < job.Partitions.Count; source++)
        {
            (byte[] buffer, Line[] lines) = Runs.Of(job.Events.Where(next => next.Source == source)
                .Select(next => (next.Id % 97 == 0 ? next with { Key = "\"" } : next).ToRecord().Value.ToArray()));
            for (int at = 0, end = 0; at < lines.Length;)
            {
                windowed += engine.Process(source, new LineRun(buffer, lines, 0).RecordAt(at++), 0) == RecordOutcome.Windowed ? 1 : 0;
                engine.TickAfterRecord(0);
                end = at < end ? end : Math.Min(at + runLength, lines.Length);
                if (at < end && engine.ReadsInBulk(source))
                {
                    (int taken, int accepted) = engine.ProcessInBulk(source, new(buffer, lines.AsSpan(at..end), at), 0);
                    (at, inBulk, windowed) = (at + taken, inBulk + taken, windowed + accepted);
                }
            }

            trace.Add($"{windowed}; {string.Join(' ', engine.CountsOf(source).Outcomes)}; {string.Join(' ', engine.CountsOf(source).Disorder)}");
            trace.AddRange(job.Plan.Stages.Select(stage => $"{engine.StageWatermark(stage.Index)}"));
            engine.EndSource(source);
        }

        engine.Finish();
        return ([.. trace, .. output.Results.Select(pane => $"{pane}"), .. output.LateEvents.Select(late => $"{late}"), .. output.Errors], inBulk);
    }
}
