using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tidemark.Engine;

/// <summary>What became of a source's records, and how out of order they were.</summary>
internal sealed class SourceCounts
{
    public const int DisorderBuckets = 40;

    /// <summary>By <see cref="RecordOutcome"/>. They add up to the records read.</summary>
    public long[] Outcomes { get; } = new long[(int)RecordOutcome.Tombstone + 1];

    /// <summary>Bucket 0 counts events in order; bucket n, those from 2^(n−1) to 2^n − 1 ms behind their partition's highest time.</summary>
    public long[] Disorder { get; } = new long[DisorderBuckets];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CountDisorder(long behind) => Disorder[Math.Min(64 - BitOperations.LeadingZeroCount((ulong)behind), DisorderBuckets - 1)]++;

    /// <summary>Adds these counts to <paramref name="total"/>, and starts again from zero.</summary>
    public void MoveTo(SourceCounts total)
    {
        Move(Outcomes, total.Outcomes);
        Move(Disorder, total.Disorder);
    }

    private static void Move(long[] from, long[] to)
    {
        for (int i = 0; i < from.Length; i++)
        {
            (to[i], from[i]) = (to[i] + from[i], 0);
        }
    }
}
