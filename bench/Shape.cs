using System.Globalization;
using System.Text.Json.Nodes;

namespace Tidemark.Bench;

/// <summary>One generated click. Event time runs at 10,000 events a second, up to 2 s out of order.</summary>
internal readonly record struct Click(string User, long Time, int Amount, int Page);

/// <summary>A kind of data, and the count and sum for each user and 10 s that is run on it.</summary>
internal sealed record Shape(string Name)
{
    public const long Epoch = 1_700_000_400_000;

    private static readonly string Prose = string.Concat(Enumerable.Repeat("""She said \"fine\",\tand left for the caf\u00e9. A plain sentence follows it.\n""", 9));

    public static Shape Plain { get; } = new("tumbling");

    public static Shape Overlapping { get; } = Plain with { Name = "sliding-60", Window = """{"Type":"Sliding","Size":"1m","Slide":"1s"}""", WindowsPerEvent = 60 };

    public static Shape MillionKeys { get; } = new("million-keys") { Data = "million", User = random => random.Next(1_000_000) };

    public static Shape OneKilobyte { get; } = new("1kb-nested") { Data = "nested", Events = 3_600_000, Spell = Nested, Amount = "order.total.amount" };

    public static IReadOnlyList<Shape> All { get; } =
    [
        Plain,
        Plain with { Name = "sql", SqlOptions = "'key.format' = 'raw', 'key.fields' = 'user', 'value.format' = 'json'" },
        Plain with { Name = "sql-shuffled", SqlOptions = "'format' = 'json'" },
        MillionKeys,
        new("hot-key") { Data = "hot", User = random => random.Next(2) * random.Next(1000) },
        new("256-partitions") { Data = "wide", Partitions = 256 },
        new("iso-times") { Data = "iso", Spell = (click, _) => Line(click, $"\"{DateTimeOffset.FromUnixTimeMilliseconds(click.Time):yyyy-MM-ddTHH:mm:ss.fff}Z\"", $"{click.Amount}") },
        new("decimal-sums") { Data = "decimal", Spell = (click, _) => Line(click, $"{click.Time}", (click.Amount / 100m).ToString(CultureInfo.InvariantCulture)) },
        new("changing-order") { Data = "order", Spell = Shuffled },
        OneKilobyte,
    ];

    /// <summary>Shapes with the same name here read the same topics.</summary>
    public string Data { get; init; } = "plain";

    public int Events { get; init; } = 12_000_000;

    public int Partitions { get; init; } = 32;

    public Func<Random, int> User { get; init; } = random => random.Next(1000);

    public Func<Click, Random, string> Spell { get; init; } = (click, _) => Line(click, $"{click.Time}", $"{click.Amount}");

    public string Window { get; init; } = """{"Type":"Tumbling","Size":"10s"}""";

    public int WindowsPerEvent { get; init; } = 1;

    public string Amount { get; init; } = "amount";

    /// <summary>The source table's format options, to run the job as a SQL script.</summary>
    public string? SqlOptions { get; init; }

    public IEnumerable<Click> Clicks(int count)
    {
        var random = new Random(1);
        return Enumerable.Range(0, count).Select(i => new Click($"user-{User(random)}", Epoch + (i / 10) - random.Next(2000), random.Next(1000), random.Next(500)));
    }

    public JsonNode Job(string topic, string output) => SqlOptions is not null ? new JsonObject { [nameof(Name)] = output, ["Sql"] = Script(topic, output) } : JsonNode.Parse($$"""
        {
          "Name": "{{output}}",
          "Sources": { "clicks": { "Topic": "{{topic}}", "PartitionedBy": ["user"], "Time": { "Field": "ts" }, "Watermark": { "Delay": "2s" } } },
          "Stages": { "sums": { "KeyBy": ["user"], "Window": {{Window}}, "Aggregates": { "n": "count(*)", "total": "sum({{Amount}})" }, "Output": "{{output}}" } }
        }
        """)!;

    private string Script(string topic, string output) => $"""
        CREATE TABLE clicks (
          `user` STRING, ts BIGINT, amount BIGINT, t AS TO_TIMESTAMP_LTZ(ts, 3), WATERMARK FOR t AS t - INTERVAL '2' SECOND
        ) WITH ('connector' = 'kafka', 'topic' = '{topic}', {SqlOptions}, 'scan.startup.mode' = 'earliest-offset');
        CREATE TABLE sums (window_start TIMESTAMP(3), window_end TIMESTAMP(3), `user` STRING, n BIGINT, total BIGINT)
        WITH ('connector' = 'kafka', 'topic' = '{output}', 'format' = 'json');
        INSERT INTO sums SELECT window_start, window_end, `user`, COUNT(*), SUM(amount)
        FROM TUMBLE(TABLE clicks, DESCRIPTOR(t), INTERVAL '10' SECOND) GROUP BY window_start, window_end, `user`;
        """;

    private static string Line(Click click, string time, string amount) =>
        $$"""{"user":"{{click.User}}","ts":{{time}},"amount":{{amount}},"page":"/item/{{click.Page}}","kind":"click"}""";

    private static string Shuffled(Click click, Random random)
    {
        string[] fields = Line(click, $"{click.Time}", $"{click.Amount}")[1..^1].Split(',');
        random.Shuffle(fields);
        return $"{{{string.Join(',', fields)}}}";
    }

    private static string Nested(Click click, Random random) =>
        $$$"""{"id":"{{{random.NextInt64():x16}}}","note":"{{{Prose}}}","device":{"os":"linux","screen":{"w":1920,"h":1080},"tags":["a","b\/c",null,true]},"order":{"lines":[{"sku":{{{click.Page}}},"qty":2},{"sku":7,"qty":1.5e0}],"total":{"currency":"EUR","amount":{{{click.Amount}}} }},"user":"{{{click.User}}}","ts":{{{click.Time}}} }""";
}
