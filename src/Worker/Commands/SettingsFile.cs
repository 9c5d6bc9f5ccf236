using System.CommandLine;
using System.Text;
using System.Text.Json;
using Tidemark.Kafka.Settings;
using Tidemark.Settings;
using Tidemark.Worker.Hosting;

namespace Tidemark.Worker.Commands;

/// <summary>The settings of every command: the file that <c>--config</c> names, under the environment's variables.</summary>
internal static class SettingsFile
{
    private const string DefaultPath = "appsettings.json";
    private const int MaxValues = 10_000;

    public static Option<string> Option { get; } = new("--config", "-c")
    {
        Description = $"The settings file. Environment variables override it. [default: {DefaultPath}]",
        HelpName = "FILE",
        Recursive = true,
    };

    public static string PathOf(ParseResult parsed) => parsed.GetValue(Option) ?? DefaultPath;

    /// <summary>The settings as they stand, for a host to bind.</summary>
    /// <exception cref="UsageException">The file is missing or malformed.</exception>
    public static IConfigurationRoot Load(ParseResult parsed)
    {
        string path = PathOf(parsed);
        bool hasFile = parsed.GetValue(Option) is not null || File.Exists(path);
        IConfigurationRoot root = hasFile ? LoadFile(path) : new ConfigurationBuilder().AddEnvironmentVariables().Build();
        if (!hasFile && !root.GetSection("Job").GetChildren().Any())
        {
            throw new UsageException($"There is no {DefaultPath} in {Environment.CurrentDirectory}. Name the settings with --config FILE, or try: tidemark demo");
        }

        if (root["Job:SqlFile"] is { } script && !string.IsNullOrWhiteSpace(script))
        {
            root["Job:SqlFile"] = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, script.Trim());
        }

        return root;
    }

    /// <summary>The valid settings, for a command that has no host.</summary>
    /// <exception cref="UsageException">It lists every problem.</exception>
    public static WorkerOptions Read(ParseResult parsed, bool needsTopics = false)
    {
        var options = new WorkerOptions();
        IConfigurationRoot root = Load(parsed);
        options.Bind(root, new JobReaderOptions { NeedsTopics = needsTopics });
        HostSettings.Read(root, options.Problems);
        return options.Problems.Count == 0 ? options : throw UsageException.OfSettings([.. options.Problems.Select(problem => problem.ToString())]);
    }

    private static IConfigurationRoot LoadFile(string path)
    {
        byte[] json = path.Length > 0 ? [] : throw new UsageException("--config needs a file's name.");
        try
        {
            json = Encoding.UTF8.GetBytes(TextFile.Read(path).TrimEnd('\0', '\u001A'));
            RefuseTooManyValues(json);
            return new ConfigurationBuilder().AddJsonStream(new MemoryStream(json)).AddEnvironmentVariables().Build();
        }
        catch (JsonException error)
        {
            throw new UsageException($"{path}: {Locate(json, error)}");
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidOperationException)
        {
            throw new UsageException($"{path}: {error.Message}");
        }
    }

    // Each lookup in a configuration goes through all of its values.
    private static void RefuseTooManyValues(byte[] json)
    {
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
        for (int values = 0; reader.Read();)
        {
            if (reader.TokenType is not (JsonTokenType.PropertyName or JsonTokenType.EndObject or JsonTokenType.EndArray) && ++values > MaxValues)
            {
                throw new FormatException($"the file has more than {MaxValues} values, which is the limit. Put a long script in a Job.SqlFile.");
            }
        }
    }

    private static string Locate(ReadOnlySpan<byte> json, JsonException error)
    {
        if (json.Trim(" \t\n"u8).IsEmpty)
        {
            return "the file is empty.";
        }

        for (long line = 0; line < error.LineNumber; line++)
        {
            json = json[(json.IndexOf((byte)'\n') + 1)..];
        }

        int column = Encoding.UTF8.GetCharCount(json[..(int)Math.Min(error.BytePositionInLine ?? 0, json.Length)]) + 1;

        // For a bare word the parser quotes all that follows, which may hold a password.
        string cause = error.Message.Contains("invalid JSON literal", StringComparison.Ordinal) ? "Text needs double quotes." : error.Message.Split(" LineNumber:")[0];
        return $"line {error.LineNumber + 1}, column {column} is not valid JSON. {cause}";
    }
}
