using System.IO.Compression;
using System.Text;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Tests.Input;
using Tidemark.Watermarks;
using Tidemark.Worker.Files;

namespace Tidemark.Fuzz.Targets;

/// <summary>Reads each input as JSON and as CSV, at once and a few bytes at a time, which must make no difference.</summary>
internal sealed class FileTarget : FuzzTarget
{
    private const string Lines = "{\"ts\":1,\"a\":\"é\"}\r\n\n{\"ts\":2}\r{\"ts\":3}", Table = "Title\n\nts;a\r\n1;\"x\ny\"\n2;1,5\n;\n";

    public override string Name => "file";

    public override IEnumerable<byte[]> Seeds =>
    [
        .. Utf8(Lines, Table, "[{\"ts\":1,\"a\":\"\\\"]\"},\n {\"ts\":[2]}]\n", "{\n \"ts\": 1,\n \"a\": {}\n}\n{\n\"ts\":2\n},", "sep=,\n\"ts\",\"a\"\n1,2.5\n"),
        [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Table)], Encoding.Latin1.GetBytes("ts,a\n1,café\n"), Gzip(Encoding.UTF8.GetBytes(Lines)),
    ];

    public override IEnumerable<byte[]> Tokens => Utf8("\n", "\r", "\r\n", "\"", "{", "}", "[", "]", ",", ";", "\t", " ", "\\", "ts", "\uFEFF");

    public static SourceModel SourceOf(RecordFormat format) =>
        new() { Name = "in", Format = format, Time = new() { Field = new FieldExpr(FieldPath.Of("ts")) }, Watermark = new BoundedRule(0) };

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionMode.Compress))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public override bool Run(byte[] input) => Check(input, new JsonFormat()) | Check(input, new CsvFormat(new()));

    private static bool Check(byte[] input, RecordFormat format)
    {
        List<string>? whole = Read(new MemoryStream(input), format), trickled = Read(new TrickleStream(input), format);

        // An encoding is guessed from what has arrived.
        Require(!System.Text.Unicode.Utf8.IsValid(input) || (whole is null ? trickled is null : trickled?.SequenceEqual(whole) == true), "The size of reads changed the records.");
        Require(whole is null || Read(new MemoryStream(input), format, peeks: true)?.SequenceEqual(whole) == true, "Peeking changed the records.");
        return whole?.Count > 1;
    }

    private static List<string>? Read(Stream stream, RecordFormat format, bool peeks = false)
    {
        try
        {
            using var file = RecordFile.Open(stream, "input", SourceOf(format));
            var decoding = new Decoding(file.Format, "ts", "a");
            List<string> records = [];
            while (file.TryRead(out ArraySegment<byte> record))
            {
                file.CopyRecordTo(Stream.Null);
                Add(file.Line, record);

                // Takes some of the plain lines, and leaves the rest to be read one by one.
                LineRun run = peeks ? file.Peek(0) : default;
                int taken = (run.Lines.Length + 1) / 2;
                for (int i = 0; i < taken; i++)
                {
                    Add(file.NextLine + i, run.RecordAt(i).Value);
                }

                if (taken > 0)
                {
                    file.Skip(taken);
                }
            }

            return records;

            void Add(long line, ReadOnlySpan<byte> value) => records.Add($"{line} {Convert.ToBase64String(value)} {(records.Count < 3 ? decoding.TryRead(value) : "")}");
        }
        catch (InputFileException)
        {
            return null;
        }
    }
}

/// <summary>Gives its bytes a few at a time, as a pipe may.</summary>
internal sealed class TrickleStream(byte[] bytes) : MemoryStream(bytes)
{
    public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(buffer.Length, 1 + (int)(Position % 3))]);
}
