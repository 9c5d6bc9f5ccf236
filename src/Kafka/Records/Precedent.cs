using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tidemark.Kafka.Records;

/// <summary>How many bytes at its start and at its end a key or value has in common with the one before.</summary>
internal readonly record struct Likeness(byte Start, byte End);

/// <summary>
/// The last short key or value of a run of records. One window's results differ in little but the key and the numbers,
/// so an outbox keeps only what lies between their like starts and ends. Its writer and its reader each follow with one of these.
/// </summary>
internal sealed class Precedent
{
    private const int MaxLength = 512;

    private byte[] _bytes = [];
    private int _length;

    /// <summary>Makes the next likeness none, so that a reader can come to it from any record.</summary>
    public void Forget() => _length = 0;

    /// <summary>Takes the next key or value, and returns the part of it that differs: null for null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Shorten(ReadOnlySpan<byte> next, out Likeness likeness)
    {
        likeness = default;
        if (!IsKept(next.Length))
        {
            return next;
        }

        ReadOnlySpan<byte> last = _bytes.AsSpan(0, _length);
        int start = Math.Min(next.CommonPrefixLength(last), byte.MaxValue);
        int end = Math.Min(CommonSuffixLength(next, last, Math.Min(next.Length, last.Length) - start), byte.MaxValue);
        likeness = new((byte)start, (byte)end);
        next[start..].CopyTo(Resize(next.Length)[start..]);
        return next[start..^end];
    }

    /// <summary>Undoes <see cref="Shorten"/>. The bytes last until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Restore(ReadOnlySpan<byte> middle, Likeness likeness)
    {
        int length = likeness.Start + middle.Length + likeness.End;
        if (!IsKept(length))
        {
            return middle;
        }

        ReadOnlySpan<byte> end = _bytes.AsSpan(_length - likeness.End, likeness.End);
        bool moved = length != _length;
        Span<byte> whole = Resize(length);
        if (moved)
        {
            end.CopyTo(whole[^end.Length..]);
        }

        middle.CopyTo(whole[likeness.Start..]);
        return whole;
    }

    private static bool IsKept(int length) => length is > 0 and <= MaxLength;

    // Sixteen bytes at a time, so it may fall short near the start of either.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CommonSuffixLength(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, int most)
    {
        const int Step = 16;
        int same = 0;
        for (; same < most && same + Step <= Math.Min(a.Length, b.Length); same += Step)
        {
            uint unlike = ~Vector128.Equals(Vector128.Create(a[^(same + Step)..]), Vector128.Create(b[^(same + Step)..])).ExtractMostSignificantBits() << Step;
            if (unlike != 0)
            {
                return Math.Min(same + BitOperations.LeadingZeroCount(unlike), most);
            }
        }

        return Math.Min(same, most);
    }

    private Span<byte> Resize(int length)
    {
        _bytes = _bytes.Length == 0 ? new byte[MaxLength] : _bytes;
        return _bytes.AsSpan(0, _length = length);
    }
}
