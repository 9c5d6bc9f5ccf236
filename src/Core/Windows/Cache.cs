using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tidemark.Windows;

/// <summary>
/// Brings memory into the processor's cache. Reading a line in passing takes about a hundredth of the time that waiting
/// for it does, so it pays to read a whole array through before looking up more than a few places in it.
/// </summary>
internal static class Cache
{
    private const int Line = 64, LinesPerLookup = 16;

    // What is smaller is soon in the cache anyway, and what is larger would not stay there.
    private const int Least = 2048, Most = 1 << 20;

    /// <summary>Reads the items through, if that is quicker than so many lookups in them would be.</summary>
    public static void Warm<T>(ReadOnlySpan<T> items, long lookups)
        where T : struct
    {
        long size = (long)items.Length * Unsafe.SizeOf<T>();
        if (size is >= Least and <= Most && size <= lookups * Line * LinesPerLookup)
        {
            _ = Touch(MemoryMarshal.AsBytes(items));
        }
    }

    // The sum is returned only so that the compiler keeps the reads.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Touch(ReadOnlySpan<byte> bytes)
    {
        int sum = 0;
        for (int at = 0; at < bytes.Length; at += Line)
        {
            sum += bytes[at];
        }

        return sum;
    }
}
