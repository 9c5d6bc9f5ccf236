using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Tidemark.Integration.Commands;

namespace Tidemark.Integration.Replay;

public sealed class ReplayCommandTests : IDisposable
{
    private static readonly string[] Events = ["""{"ts":1000,"k":"a"}""", """{"ts":10000,"k":"a"}""", """{ "ts": 2000, "k": "café" }""", "{oops"];

    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task Late_and_invalid_lines_are_kept_unchanged_and_counted()
    {
        string late = _workspace.Write("late", "left from an earlier, longer run"), invalid = _workspace.PathOf("invalid");
        CommandResult replay = await _workspace.RunAsync("replay", _workspace.Write("in", Events), "--late", late, "--invalid", invalid);

        Assert.Equal((0, 2), (replay.Code, replay.Results.Length));
        Assert.Equal([Events[2]], File.ReadLines(late));
        Assert.Equal([Events[3]], File.ReadLines(invalid));
        Assert.Contains("in, line 4: ", replay.Log, StringComparison.Ordinal);
        Assert.Contains("4 records: 2 windowed, 0 filtered, 1 late, 1 invalid", replay.Log, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Json", "", """{{"ts":{0},"k":"{1}","v":"{2}","p":0}}""")]
    [InlineData("Csv", "ts,k,v,p", "{0},{1},{2},0")]
    public async Task Lines_that_are_read_in_bulk_give_what_they_do_one_by_one(string format, string header, string line)
    {
        _workspace.Set("Job.Sources.in.Format", format);
        _workspace.Set("Job.Sources.in.Watermark.Delay", "450ms");
        _workspace.Set("Job.Stages.counts.Where", "k <> 'k3'");
        _workspace.Set("Job.Stages.counts.Aggregates", JsonNode.Parse("""{"a":"count(v)","b":"first(upper(v))","c":"last($offset)","d":"count(distinct v)","e":"sum(ts / 2.0)"}"""));
        var random = new Random(1);
        string input = _workspace.Write("in", Enumerable.Range(0, 30_000).Select(i => i % 1000 == 999 ? ""
            : string.Format(CultureInfo.InvariantCulture, line, i % 9001 == 9000 ? "null" : (i * 7) - random.Next(600), $"k{random.Next(9)}", $"v\\t{random.Next(50)}")).Prepend(header));

        // A partition field has each line read on its own.
        CommandResult bulk = await _workspace.RunAsync("replay", input, "--late", _workspace.PathOf("late1"));
        CommandResult single = await _workspace.RunAsync("replay", input, "--late", _workspace.PathOf("late2"), "--partition-field", "p", "--partitions", "1");

        Assert.Equal(single, bulk);
        Assert.Contains("in, line 27004: ", bulk.Log, StringComparison.Ordinal);
        Assert.Equal(File.ReadLines(_workspace.PathOf("late2")), File.ReadLines(_workspace.PathOf("late1")));
        Assert.NotEmpty(File.ReadLines(_workspace.PathOf("late1")));
    }

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("iso-8859-1", "\r\n")]
    public async Task A_file_larger_than_any_buffer_keeps_every_line(string encoding, string lineEnd)
    {
        const int Blocks = 20_000;
        string input = _workspace.PathOf("in"), late = _workspace.PathOf("late"), invalid = _workspace.PathOf("invalid");
        string Lines(Func<int, string> block) => string.Concat(Enumerable.Range(1, Blocks).Select(i => block(i) + lineEnd));
        string Late(int i) => $$"""{"ts":{{(i * 10_000) - 5000}},"k":"café"}""";
        string Invalid(int i) => $$"""{"ts":{{i}},oops""";
        File.WriteAllBytes(input, Encoding.GetEncoding(encoding).GetBytes(
            Lines(i => string.Join(lineEnd, $$"""{"ts":{{i * 10_000}},"k":"a\t{{i}}"}""", Late(i), Invalid(i)))));

        CommandResult replay = await _workspace.RunAsync("replay", input, "--late", late, "--invalid", invalid);

        Assert.Equal(Enumerable.Range(1, Blocks).Select(i => $"a\t{i}"), replay.Results.Select(result => (string)result["k"]!));
        Assert.Equal(Lines(Late), File.ReadAllText(late, Encoding.GetEncoding(encoding)));
        Assert.Equal(Lines(Invalid), File.ReadAllText(invalid));
        Assert.Contains("in, line 6: ", replay.Log, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_late_line_keeps_its_code_page_and_line_end()
    {
        string input = _workspace.PathOf("in"), late = _workspace.PathOf("late");
        File.WriteAllText(input, $"{Events[1]}\r\n{Events[2]}\r\n", Encoding.Latin1);

        CommandResult replay = await _workspace.RunAsync("replay", input, "--late", late);

        Assert.Equal($"{Events[2]}\r\n", File.ReadAllText(late, Encoding.Latin1));
        Assert.Contains("windows-1252", replay.Log, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Late_and_invalid_lines_can_share_a_file()
    {
        string both = _workspace.PathOf("both");
        await _workspace.RunAsync("replay", _workspace.Write("in", Events), "--late", both, "--invalid", both);
        Assert.Equal(Events[2..], File.ReadLines(both));
    }

    [Fact]
    public async Task A_line_that_is_late_for_two_stages_is_written_once()
    {
        _workspace.Set("Job.Stages.other.Window", JsonNode.Parse("""{ "Type": "Tumbling", "Size": "5s" }"""));
        await _workspace.RunAsync("replay", _workspace.Write("in", Events), "--late", _workspace.PathOf("late"));
        Assert.Equal([Events[2]], File.ReadLines(_workspace.PathOf("late")));
    }

    [Theory]
    [InlineData("in")]
    [InlineData("link")]
    [InlineData("folder/in")]
    [InlineData("appsettings.json")]
    public async Task A_file_that_is_read_is_never_emptied(string target)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        string input = _workspace.Write("in", Events), other = _workspace.Write("other", "kept");
        File.CreateSymbolicLink(_workspace.PathOf("link"), input);
        Directory.CreateSymbolicLink(_workspace.PathOf("folder"), _workspace.PathOf(""));
        string before = File.ReadAllText(_workspace.PathOf(target));

        CommandResult replay = await _workspace.RunAsync("replay", input, "--late", other, "--invalid", _workspace.PathOf(target));

        Assert.Equal((2, before, "kept\n"), (replay.Code, File.ReadAllText(_workspace.PathOf(target)), File.ReadAllText(other)));
    }

    [Fact]
    public async Task An_offset_counts_within_its_partition_and_a_line_with_no_partition_is_invalid()
    {
        _workspace.Set("Job.Stages.counts.KeyBy", "$partition");
        _workspace.Set("Job.Stages.counts.Aggregates.last", "max($offset)");
        string input = _workspace.Write("in", ((string[])["0", "1", "2", "\"1\"", "null", "1"]).Select(partition => $$"""{"ts":1,"p":{{partition}}}"""));

        CommandResult replay = await _workspace.RunAsync("replay", input, "--partition-field", "p", "--partitions", "2");

        Assert.Equal([(0, 0), (1, 2)], replay.Results.Select(result => ((int)result["partition"]!, (int)result["last"]!)).Order());
        Assert.Contains("line 3: The partition field p is 2", replay.Log, StringComparison.Ordinal);
        Assert.Contains("2 invalid", replay.Log, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_arrival_field_stands_for_the_kafka_timestamp()
    {
        _workspace.Set("Job.Sources.in.Time.Field", "$timestamp");
        string input = _workspace.Write("in", Events[..2]);

        Assert.Equal(2, (await _workspace.RunAsync("replay", input)).Code);
        Assert.Equal(
            ["1970-01-01T00:00:00.000Z", "1970-01-01T00:00:10.000Z"],
            (await _workspace.RunAsync("replay", input, "--arrival-field", "ts")).Results.Select(result => (string?)result["window_start"]));
    }

    [Theory]
    [InlineData("--stage count", "Did you mean counts?")]
    [InlineData("--partitions 3", "needs --partition-field")]
    [InlineData("--partition-field p", "needs --partitions")]
    [InlineData("--partition-field p --partitions 0", "must be from 1")]
    [InlineData("--partitions x", "'x'")]
    [InlineData("--lat", "is not an option")]
    [InlineData("missing.json", "There is no file")]
    [InlineData("im=x", "Did you mean in?")]
    [InlineData("-", "more than one file")]
    public async Task Bad_arguments_are_named(string arguments, string cause)
    {
        CommandResult replay = await _workspace.RunAsync(["replay", _workspace.Write("day=1", Events), .. arguments.Split(' ')]);

        Assert.Equal((2, ""), (replay.Code, replay.Output));
        Assert.Contains(cause, replay.Log, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Only_a_terminal_gets_the_progress_bar(bool watched) =>
        Assert.Equal(watched, (await _workspace.RunAsync(watched, "replay", _workspace.Write("in", Events))).Log.Contains("\r[", StringComparison.Ordinal));

    [Fact]
    public async Task A_result_comes_out_while_the_pipe_is_still_open()
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        using Process replay = Process.Start(_workspace.Executable("replay", "-"))!;
        using (StreamWriter input = replay.StandardInput)
        {
            await input.WriteAsync($"{Events[0]}\n{Events[1]}\n");
            Assert.Contains("\"count\":1", await replay.StandardOutput.ReadLineAsync(timeout.Token), StringComparison.Ordinal);
        }

        await replay.WaitForExitAsync(timeout.Token);
        Assert.Equal(0, replay.ExitCode);
    }
}
