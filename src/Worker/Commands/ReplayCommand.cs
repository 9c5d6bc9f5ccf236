using System.CommandLine;
using Tidemark.Jobs;
using Tidemark.Output;
using Tidemark.Settings;
using Tidemark.Worker.Replay;

namespace Tidemark.Worker.Commands;

internal sealed class ReplayCommand
{
    private readonly Command _command = new("replay", "Run the job over files, and print its results as JSON lines. Needs no broker.");
    private readonly Option<string> _stage = new("--stage") { Description = "Whose results to print. [default: the stages that feed no other]", HelpName = "NAME" };
    private readonly Option<string> _late = new("--late") { Description = "Gets the lines that came too late, unchanged.", HelpName = "FILE" };
    private readonly Option<string> _invalid = new("--invalid") { Description = "Gets the lines that cannot be read, unchanged.", HelpName = "FILE" };
    private readonly InputArguments _input;

    private ReplayCommand(Terminal terminal)
    {
        _command.Add(_stage);
        _command.Add(_late);
        _command.Add(_invalid);
        _input = new InputArguments(_command, ArgumentArity.OneOrMore);
        _command.SetAction(parsed => Run(parsed, terminal));
    }

    public static Command Create(Terminal terminal) => new ReplayCommand(terminal)._command;

    private static List<StagePlan> Printed(JobPlan plan, string? name) => name is null
        ? [.. plan.Stages.Where(stage => stage.Readers.Count == 0 || (plan.Job.IsSql && stage.Model.Sinks.Count > 0))]
        : [plan.Stages.FirstOrDefault(stage => stage.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new UsageException($"--stage {name} is not a stage. {Suggestion.For(name, [.. plan.Stages.Select(stage => stage.Name)])}")];

    // Results that are not printed need not be spelled, and a SQL view has no spelling of its own.
    private static StageModel WithSinks(StageModel stage, bool printed) =>
        stage with { Sinks = !printed ? [] : stage.Sinks.Count > 0 ? stage.Sinks : [new SinkModel(null, JsonResultFormat.Instance)] };

    private int Run(ParseResult parsed, Terminal terminal)
    {
        var plan = new JobPlan(SettingsFile.Read(parsed).Job);
        List<StagePlan> printed = Printed(plan, parsed.GetValue(_stage));
        List<(SourcePlan Source, string Path)> paths = _input.Paths(parsed, plan, printed.SelectMany(stage => stage.Origins));
        using FeedSet feeds = _input.Open(parsed, paths, terminal.Log);
        using ProgressBar? progress = terminal.IsWatched ? new ProgressBar(terminal.Log) : null;
        using var files = new ReplayFiles(terminal.Data, [.. paths.Select(each => each.Path), SettingsFile.PathOf(parsed)], terminal.IsDataWatched ? progress : null);
        LineWriter?[] aside = files.Create((_late.Name, parsed.GetValue(_late)), (_invalid.Name, parsed.GetValue(_invalid)));
        if (!feeds.ByArrival && plan.FollowsClock)
        {
            terminal.Log.WriteLine("This job follows the clock, which here is the present time. Give --arrival-field F to replay the clock as well.");
        }

        var replayer = new Replayer(feeds, files, terminal.Log, progress) { LateLines = aside[0], InvalidLines = aside[1] };
        try
        {
            JobModel job = plan.Job with { Stages = [.. plan.Stages.Select(stage => WithSinks(stage.Model, printed.Contains(stage)))] };
            replayer.Run(new JobPlan(feeds.Adapt(job))).Finish();
        }
        finally
        {
            files.Flush();
            progress?.Wipe();
        }

        terminal.Log.WriteLine(replayer.Summary);
        return ExitCode.Done;
    }
}
