using System.Runtime.CompilerServices;

namespace Tidemark.Worker.Files;

/// <summary>Says where a text's first record ends.</summary>
internal abstract class RecordSplitter
{
    /// <summary>The first piece of a text that is not empty, or the default if more is needed to tell.</summary>
    /// <param name="text">What has been read and not yet used.</param>
    /// <param name="isLast">Nothing more can be had, so an answer must be given.</param>
    public abstract Piece Next(ReadOnlySpan<byte> text, bool isLast);

    /// <summary>Whether <see cref="Next"/> would give just this line, which is not empty, and be no different afterwards.</summary>
    public abstract bool IsPlain(ReadOnlySpan<byte> line);

    /// <summary>Throws <see cref="InvalidDataException"/> if the text may not end here.</summary>
    public virtual void End()
    {
    }

    /// <summary>Line feeds, carriage returns and pairs of them.</summary>
    public static int CountLineEnds(ReadOnlySpan<byte> text) => text.Count((byte)'\n') + text.Count((byte)'\r') - text.Count("\r\n"u8);

    /// <summary>The text up to the first line end at or after <paramref name="from"/>, which lies on its first line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static Piece LineOf(ReadOnlySpan<byte> text, bool isLast, int from = 0)
    {
        int end = text[from..].IndexOfAny((byte)'\n', (byte)'\r');
        if (end < 0)
        {
            return isLast ? new(text.Length, text.Length, 0) : default;
        }

        end += from;
        return text[end] == '\n' ? new(end, end + 1, 1)
            : end + 1 < text.Length ? new(end, text[end + 1] == '\n' ? end + 2 : end + 1, 1)
            : isLast ? new(end, end + 1, 1)
            : default;
    }

    /// <summary>As <see cref="LineOf"/>, where there may be line ends before <paramref name="from"/>.</summary>
    protected static Piece LinesOf(ReadOnlySpan<byte> text, bool isLast, int from)
    {
        Piece piece = LineOf(text, isLast, from);
        return piece with { LineEnds = CountLineEnds(text[..piece.Taken]) };
    }
}

/// <summary>The first <paramref name="Taken"/> bytes of a text, of which the first <paramref name="Length"/>, if any, are a record.</summary>
internal readonly record struct Piece(int Length, int Taken, int LineEnds)
{
    public bool NeedsMore => Taken == 0;

    public Piece Skipped() => this with { Length = 0 };
}
