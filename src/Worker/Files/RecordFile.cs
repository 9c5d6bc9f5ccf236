using System.Text;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;

namespace Tidemark.Worker.Files;

/// <summary>The records of a file or of standard input, one at a time, however the file was saved.</summary>
internal sealed class RecordFile : IDisposable
{
    private readonly string _name;
    private readonly TextSource _source;
    private readonly TextWindow _window;
    private readonly PlainLines _plain;
    private readonly Action<string> _warn;
    private RecordSplitter _splitter = new JsonSplitter();
    private Piece _piece;

    private RecordFile(Stream stream, string name, RecordFormat format, Action<string>? warn)
    {
        _name = name;
        _warn = message => warn?.Invoke($"{name}: {message}");
        _source = new TextSource(stream, _warn);
        _window = new TextWindow(_source);
        _plain = new PlainLines(_window);
        Format = format;
        Length = stream.CanSeek ? stream.Length : null;
    }

    /// <summary>What decodes the records: the source's format, with what the file adds, such as its header.</summary>
    public RecordFormat Format { get; private set; }

    /// <summary>The line on which the last record starts.</summary>
    public long Line { get; private set; }

    /// <summary>The line on which what is yet to be read starts.</summary>
    public long NextLine { get; private set; } = 1;

    /// <summary>How many of the file's bytes have been read.</summary>
    public long Position => _source.Position;

    /// <summary>Null for a pipe.</summary>
    public long? Length { get; }

    /// <summary>Called before each read from the stream, which on a pipe may block.</summary>
    public Action? BeforeRead { get; set; }

    /// <param name="path">A file, or <c>-</c> for standard input.</param>
    /// <param name="source">The source that the file stands in for.</param>
    /// <param name="warn">Told of what had to be guessed or skipped.</param>
    /// <exception cref="InputFileException">The file cannot be read.</exception>
    public static RecordFile Open(string path, SourceModel source, Action<string>? warn = null)
    {
        try
        {
            return path == "-"
                ? Open(Console.OpenStandardInput(), "standard input", source, warn)
                : Open(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0), path, source, warn);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException || path.Length == 0)
        {
            string cause = Directory.Exists(path) ? "This is a folder, not a file." : File.Exists(path) ? error.Message : "There is no such file.";
            throw new InputFileException($"{path}: {cause}", error);
        }
    }

    /// <summary>Takes over a stream.</summary>
    public static RecordFile Open(Stream stream, string name, SourceModel source, Action<string>? warn = null)
    {
        var file = new RecordFile(stream, name, source.Format.InFiles, warn);
        try
        {
            file.Start(source);
            return file;
        }
        catch (Exception error) when (IsAboutInput(error))
        {
            file.Dispose();
            throw file.Refuse(error, name);
        }
    }

    /// <summary>The next record as UTF-8, which lasts until the next call.</summary>
    /// <exception cref="InputFileException">The rest of the file cannot be read.</exception>
    public bool TryRead(out ArraySegment<byte> record)
    {
        do
        {
            ReadOnlySpan<byte> text = _window.Text;
            _piece = text.IsEmpty ? default : _splitter.Next(text, false);
            if (_piece.NeedsMore && !TryReadMore())
            {
                record = default;
                return false;
            }

            record = new(_window.Buffer, _window.Start, _piece.Length);
            Line = NextLine;
            NextLine += _piece.LineEnds;
            _window.Advance(_piece.Taken);
        }
        while (_piece.Length == 0);

        return true;
    }

    /// <summary>Some of the next records, if they are plain lines that have been read from the stream already.</summary>
    public LineRun Peek(long firstOffset) => new(_window.Buffer, _plain.Peek(_splitter), firstOffset);

    /// <summary>Passes over the first records of the last <see cref="Peek"/>.</summary>
    public void Skip(int count)
    {
        _plain.Take(count);
        NextLine += count;
    }

    /// <summary>Writes the last record as the file has it, in its code page and with its line end. UTF-16 and UTF-32 become UTF-8.</summary>
    public void CopyRecordTo(Stream destination)
    {
        ReadOnlySpan<byte> taken = _window.Buffer.AsSpan(_window.Start - _piece.Taken, _piece.Taken), record = taken[.._piece.Length];
        destination.Write(_source.CodePage is { } page ? page.GetBytes(Encoding.UTF8.GetString(record)) : record);
        destination.Write(taken.EndsWith("\r\n"u8) ? "\r\n"u8 : taken.EndsWith((byte)'\r') ? "\r"u8 : "\n"u8);
    }

    public void Dispose() => _source.Dispose();

    private static bool IsAboutInput(Exception error) => error is IOException or InvalidDataException or DecoderFallbackException;

    private void Start(SourceModel source)
    {
        _source.Start(source.Encoding);
        if (Format.Untyped is not CsvFormat csv)
        {
            return;
        }

        _window.Extend(CsvLayout.SampleSize);
        ReadOnlySpan<byte> sample = _window.Text[..Math.Min(_window.Text.Length, CsvLayout.SampleSize)];
        string? timeField = source.Time.Field is FieldExpr { Path.IsBuiltIn: false } field ? field.Path.ResultName : null;
        var layout = CsvLayout.Of(sample, _window.IsLast, csv.Options, timeField, _warn);
        NextLine += RecordSplitter.CountLineEnds(sample[..layout.DataStart]);
        _window.Advance(layout.DataStart);
        (Format, _splitter) = (Format.WithUntyped(new CsvFormat(layout.Options)), new CsvSplitter(layout.Options));
    }

    private bool TryReadMore()
    {
        try
        {
            while (_piece.NeedsMore)
            {
                if (_window.IsFull)
                {
                    throw new InvalidDataException($"{RecordLimits.TooLarge().Message} A line end or a closing quote may be missing.");
                }

                BeforeRead?.Invoke();
                _plain.Forget();
                _window.Extend();
                if (_window.Text.IsEmpty)
                {
                    _splitter.End();
                    return false;
                }

                _piece = _splitter.Next(_window.Text, _window.IsLast);
            }

            return true;
        }
        catch (Exception error) when (IsAboutInput(error))
        {
            throw Refuse(error, $"{_name}, line {NextLine}{(error is DecoderFallbackException ? " or later" : "")}");
        }
    }

    private InputFileException Refuse(Exception error, string place) => new($"{place}: {_source.Explain(error)}", error);
}
