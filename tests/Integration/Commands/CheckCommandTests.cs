using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Tidemark.Integration.Support;

namespace Tidemark.Integration.Commands;

public sealed class CheckCommandTests
{
    private const string Secret = "t0p-s3cret";

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    public async Task A_settings_file_is_read_however_it_was_saved(string encodingName, bool marked)
    {
        using var workspace = new Workspace();
        var encoding = Encoding.GetEncoding(encodingName);
        string text = $"// Größe\r{{ /* note */ \"Job\": {Workspace.CountingJob.Replace("[\"k\"]", "[\"größe\",]", StringComparison.Ordinal)},\r\n}}";
        File.WriteAllBytes(workspace.Settings, [.. marked ? encoding.Preamble : [], .. encoding.GetBytes(text)]);

        CommandResult check = await workspace.RunAsync("check");

        Assert.Equal((0, ""), (check.Code, check.Log));
        Assert.Contains("größe", check.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_file_with_too_many_values_is_refused()
    {
        using var workspace = new Workspace();
        workspace.Set("Job.Stages.counts.KeyBy", new JsonArray([.. Enumerable.Range(0, 10_000).Select(i => JsonValue.Create($"k{i}"))]));
        AssertRefused(await workspace.RunAsync("check"), "more than 10000 values");
    }

    [Fact]
    public async Task Two_sources_on_one_topic_pass_with_a_note_that_run_refuses_them()
    {
        using var workspace = new Workspace();
        workspace.Set("Job.Sources.in.Topic", "clicks");
        workspace.Set("Job.Sources.again.Topic", "clicks");
        workspace.Set("Job.Stages.counts.From", new JsonArray("in", "again"));

        CommandResult check = await workspace.RunAsync("check");

        Assert.Equal(0, check.Code);
        Assert.Contains("run refuses this job. The sources again and in both read the topic clicks", check.Output, StringComparison.Ordinal);

        workspace.Set("Kafka.BootstrapServers", (await BrokerFixture.AnyAsync()).Address);
        using var run = new ChildProcess(workspace.Executable("run"));
        Assert.Equal(2, await run.ExitAsync());
        Assert.Contains(".Topic: The sources again and in both read the topic clicks", run.Log, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{\n  \"Job\": 1\n  \"Kafka\": 2 }", "line 3, column 3 is not valid JSON")]
    [InlineData($"{{\n\"a\": {Secret} }}", "line 2, column 7 is not valid JSON")]
    [InlineData("{\n\"é\": 1 }", "line 2, column 2 is not UTF-8")]
    [InlineData("{ \"Job\": { \"Name\": \"a\", \"name\": \"b\" } }", "duplicate key 'Job:name'")]
    [InlineData("[]", "must be an object")]
    [InlineData("", "empty")]
    public async Task A_malformed_file_is_refused_with_the_place(string text, string cause)
    {
        using var workspace = new Workspace();
        File.WriteAllBytes(workspace.Settings, Encoding.Latin1.GetBytes(text));
        AssertRefused(await workspace.RunAsync("check"), cause);
    }

    [Theory]
    [InlineData("""{ "BootstrapServer": "b:9092" }""", "Kafka.BootstrapServer: is not a setting. Did you mean BootstrapServers?")]
    [InlineData($$"""{ "BootstrapServers": "me:{{Secret}}@b:9092" }""", "Kafka.BootstrapServers: must be host:port")]
    [InlineData($$"""{ "Client": { "sasl.pasword": "{{Secret}}" } }""", "Kafka.Client.sasl.pasword: is not a librdkafka property. Did you mean sasl.password?")]
    [InlineData($$"""{ "Client": { "sasl.oauthbearer.method": "{{Secret}}" } }""", "librdkafka refuses it")]
    [InlineData($$"""{ "Client": { "sasl.jaas.config": "{{Secret}}" } }""", "Kafka.Client.sasl.jaas.config: ")]
    [InlineData("""{ "Consumer": { "session.timeout.ms": "soon" } }""", "Kafka.Consumer.session.timeout.ms: librdkafka refuses it")]
    [InlineData("""{ "Consumer": { "enable.auto.commit": true } }""", "can only be false")]
    [InlineData("""{ "Client": { "Isolation_Level": "read_uncommitted" } }""", "can only be read_committed")]
    [InlineData("""{ "Client": { "group.id": "other" } }""", "the consumer group is Job.Name")]
    [InlineData("""{ "Producer": { "topic.request.required.acks": 1 } }""", "can only be all")]
    [InlineData("""{ "Producer": { "max.in.flight": 6 } }""", "can be at most 5")]
    [InlineData("""{ "Client": { "retries": 0 } }""", "must be at least 1")]
    [InlineData("""{ "Producer": { "transactional": { "id": "x" } } }""", "Kafka.Producer.transactional.id: cannot be set")]
    [InlineData("""{ "BootstrapServers": "a:1", "Producer": { "bootstrap.servers": "b:1" } }""", "differs")]
    [InlineData("""{}, "Kafak": { "BootstrapServers": "a:1" }""", "Kafak: is not a section. Did you mean Kafka?")]
    public async Task Kafka_settings_are_checked_with_no_broker(string kafka, string cause)
    {
        using var workspace = new Workspace(kafka: kafka);
        AssertRefused(await workspace.RunAsync("check"), cause);
    }

    [Fact]
    public async Task The_environment_overrides_the_file_and_no_secret_is_printed()
    {
        using var workspace = new Workspace(kafka: """{ "Client": { "security.protocol": "wrong", "acks": "all", "group.id": "test" } }""");
        ProcessStartInfo start = workspace.Executable("check");
        start.Environment["Kafka__Client__SECURITY_PROTOCOL"] = "sasl_ssl";
        start.Environment["Kafka__Client__sasl_password"] = Secret;
        start.Environment["Job__Stages__counts__Window__Size"] = "7s";

        using Process check = Process.Start(start)!;
        string output = await check.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);

        Assert.Equal("", await check.StandardError.ReadToEndAsync(TestContext.Current.CancellationToken));
        Assert.Contains("tumbling 7s", output, StringComparison.Ordinal);
        Assert.Contains("sets sasl.password, security.protocol", output, StringComparison.Ordinal);
        Assert.DoesNotContain(Secret, output, StringComparison.Ordinal);
    }

    private static void AssertRefused(CommandResult check, string cause)
    {
        Assert.Equal((2, ""), (check.Code, check.Output));
        Assert.Contains(cause, check.Log, StringComparison.Ordinal);
        Assert.DoesNotContain(Secret, check.Log, StringComparison.Ordinal);
    }
}
