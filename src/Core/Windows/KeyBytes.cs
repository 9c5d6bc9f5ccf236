using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.CompilerServices;

namespace Tidemark.Windows;

/// <summary>Hashes and compares keys. Most are 8 to 16 bytes, which two overlapping words cover with no call and no loop. The hash is never stored.</summary>
internal static class KeyBytes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ReadOnlySpan<byte> key) => IsShort(key)
        ? Fold(Fold(Head(key) ^ 0xA0761D6478BD642F, Tail(key) ^ 0xE7037ED1A0B428DB) + (uint)key.Length, 0x9E3779B97F4A7C15)
        : XxHash3.HashToUInt64(key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Equal(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b) =>
        a.Length == b.Length && (IsShort(a) ? ((Head(a) ^ Head(b)) | (Tail(a) ^ Tail(b))) == 0 : a.SequenceEqual(b));

    private static bool IsShort(ReadOnlySpan<byte> key) => key.Length is >= 8 and <= 16;

    private static ulong Head(ReadOnlySpan<byte> key) => BinaryPrimitives.ReadUInt64LittleEndian(key);

    private static ulong Tail(ReadOnlySpan<byte> key) => BinaryPrimitives.ReadUInt64LittleEndian(key[^8..]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Fold(ulong a, ulong b) => Math.BigMul(a, b, out _) ^ (a * b);
}
