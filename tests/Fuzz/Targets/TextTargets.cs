using NodaTime;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Tests.Input;
using Tidemark.Time;
using Tidemark.Values;

namespace Tidemark.Fuzz.Targets;

internal sealed class JsonTarget : FuzzTarget
{
    private readonly JsonOracle _oracle = new();
    private byte[] _lastValid = [.. "{}"u8];

    public override string Name => "json";

    public override IEnumerable<byte[]> Seeds => Enumerable.Range(0, 300).Select(seed => new RandomJson(new Random(seed)).Next());

    public override IEnumerable<byte[]> Tokens => Utf8("{", "}", "[", "]", ",", ":", "\"", "\\", "\\u", "\\ud800", " ", "-", ".", "e", "null", "\"5\":{\"6\":", ",\"1\":", "\uFEFF");

    public override bool Run(byte[] input)
    {
        new JsonFormat().FieldsOf(input);
        if (input.Length > 0)
        {
            JsonColumnsOracle.Check(_lastValid, [_lastValid, input, _lastValid]);
            JsonColumnsOracle.Check(input, [input, input]);
        }

        bool valid = _oracle.Check(input);
        _lastValid = valid ? input : _lastValid;
        return valid;
    }
}

internal sealed class CsvTarget : FuzzTarget
{
    private static readonly CsvOptions Plain = new() { Columns = ["a", "b", "c"] };

    private readonly Decoding[] _decodings = [.. new[]
    {
        Plain,
        Plain with { Delimiter = ';', DecimalSeparator = ',', NullLiteral = "-" },
        Plain with { Delimiter = ' ', Escape = '\\', TextColumns = ["b"] },
        Plain with { Quote = null, Escape = '\\', AllowComments = true },
    }.Select(options => new Decoding(new CsvFormat(options), "a", "b", "c"))];

    public override string Name => "csv";

    public override IEnumerable<byte[]> Seeds => Utf8("1,e01,168673487846", "\"a,\"\"b\"\"\n\", -1.5e+3 ,NA", "1.234,5;-;\u22121\u00A0234", "x\\ y \"\\\"\" true");

    public override IEnumerable<byte[]> Tokens => Utf8(",", ";", "\"", "\"\"", "\\", " ", ".", ",000", "e-", "\r\n", "#", "\uFEFF");

    public override bool Run(byte[] input)
    {
        string?[] results = [.. _decodings.Select(decoding => decoding.TryRead(input))];
        Require(results.SequenceEqual(_decodings.Select(decoding => decoding.TryRead(input, "1\",1"u8))), "The bytes after a record changed it.");
        return results.Any(result => result is not null);
    }
}

internal sealed class TimeTarget : FuzzTarget
{
    private static readonly TimeModel Usual = new() { Field = new FieldExpr(FieldPath.Of("ts")), Zone = DateTimeZoneProviders.Tzdb["Pacific/Apia"] };

    private readonly TimeReader[] _readers = [new(Usual), new(Usual with { Unit = EpochUnit.Seconds }), new(Usual with { Format = "yyyyMMdd" }), new(Usual with { Format = "d/M/yyyy H:mmK" })];
    private readonly ZoneClock _clock = new(Usual.Zone);

    public override string Name => "time";

    public override IEnumerable<byte[]> Seeds => Utf8(
        "2026-01-05T10:00:00.123Z", "9999-12-31 23:59:59", "0001-01-01T00:00:00+05:30", "2026-W02-1T10,5[Europe/Paris]", "2026005T100060-0100", "20260105",
        "Mon, 05 Jan 2026 10:00:00 GMT", "[05/Jan/2026:10:00:00 +0000]", "January 5, 2026 1:00 PM", "1767607200.123", "-1.5e12", "5/1/2026 10:00+01:00", "yyyy-MM-dd'T'HH:mm:ss.fffzzz");

    public override IEnumerable<byte[]> Tokens => Utf8("T", "Z", "W", "-", "+", ":", ".", " ", "[", "]", "UTC", "60", "24", "9999", "0000", "e", "\u2212");

    public override bool Run(byte[] input)
    {
        TimePattern.Check(System.Text.Encoding.UTF8.GetString(input));
        Require(!UsualIsoTime.TryRead(input, _clock, out long fast) || (TimeText.TryRead(input, _clock, out long slow) && slow == fast), "The fast path disagrees with the full one.");
        Value value = input.Length % 2 == 0 && Numbers.TryParse(input, out Value number) ? number : Value.Text(input);
        return _readers.Sum(reader => Reads(reader, value) ? 1 : 0) > 0;
    }

    private static bool Reads(TimeReader reader, in Value value)
    {
        try
        {
            Require(reader.Read(value) is >= EventTime.Min and <= EventTime.Max, "A time is out of range.");
            return true;
        }
        catch (InvalidRecordException)
        {
            return false;
        }
    }
}
