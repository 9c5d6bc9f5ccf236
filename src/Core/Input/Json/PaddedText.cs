using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Tidemark.Input;

/// <summary>
/// Reads text many bytes at a time, with no bounds checks. This is all of the JSON scanner's unsafe code.
/// Invariants: the array has <see cref="Padding"/> bytes after the text, which the constructor checks; and no caller
/// passes a position beyond <see cref="Length"/> + <see cref="Block"/>, which debug builds check. The bytes after the
/// text are arbitrary, so whoever ends up past <see cref="Length"/> must refuse the record.
/// </summary>
internal readonly ref struct PaddedText
{
    public const int Block = 32;
    public const int Padding = 2 * Block;

    private readonly ref byte _first;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PaddedText(byte[] buffer, int start, int length)
    {
        _first = ref MemoryMarshal.GetReference(buffer.AsSpan(start, length + Padding));
        Length = length;
    }

    public int Length { get; }

    public ReadOnlySpan<byte> Span => MemoryMarshal.CreateReadOnlySpan(ref _first, Length);

    public byte this[int at] => At(at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<byte> BlockAt(int at) => Vector256.LoadUnsafe(ref At(at));

    /// <summary>Four bytes, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint FourAt(int at) => Unsafe.ReadUnaligned<uint>(ref At(at));

    /// <summary>How many digits follow, up to 16.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int DigitsAt(int at) => BitOperations.TrailingZeroCount(
        ~Vector128.LessThan((Vector128.LoadUnsafe(ref At(at)) + Vector128.Create((byte)(128 - '0'))).AsSByte(), Vector128.Create((sbyte)(-128 + 10)))
            .ExtractMostSignificantBits());

    /// <summary>The number that 1 to 16 digits spell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long NumberAt(int at, int count)
    {
        if (!Sse41.IsSupported)
        {
            return count <= 8 ? UpToEight(at, count) : (UpToEight(at, count - 8) * 100_000_000) + UpToEight(at + count - 8, 8);
        }

        // The digits move to the right end, behind zeros. Neighbours are then added in pairs, fours and eights.
        Vector128<byte> digits = Ssse3.Shuffle(Vector128.LoadUnsafe(ref At(at)) & Vector128.Create((byte)0x0F), Vector128<byte>.Indices + Vector128.Create((byte)(count - 16)));
        Vector128<int> fours = Sse2.MultiplyAddAdjacent(Ssse3.MultiplyAddAdjacent(digits, Vector128.Create((short)0x01_0A).AsSByte()), Vector128.Create(0x0001_0064).AsInt16());
        long eights = Sse2.MultiplyAddAdjacent(Sse41.PackUnsignedSaturate(fours, fours).AsInt16(), Vector128.Create(0x0001_2710).AsInt16()).AsInt64().ToScalar();
        return ((uint)eights * 100_000_000L) + (eights >> 32);
    }

    // The same within one word.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long UpToEight(int at, int count)
    {
        ulong digits = Unsafe.ReadUnaligned<ulong>(ref At(at)) << (64 - (count * 8));
        digits = ((digits & 0x0F0F0F0F0F0F0F0F) * 2561) >> 8;
        digits = ((digits & 0x00FF00FF00FF00FF) * 6553601) >> 16;
        return (long)(((digits & 0x0000FFFF0000FFFF) * 42949672960001) >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref byte At(int at)
    {
        Debug.Assert(at >= 0 && at <= Length + Block, "A read would leave the padding.");
        return ref Unsafe.Add(ref _first, (uint)at);
    }
}
