using System.Runtime.CompilerServices;

namespace Tidemark.Windows;

/// <summary>The entries of one extent: a map from a key's number to its slot, by open addressing.</summary>
internal sealed class Slice
{
    // A bucket is the key's number plus one over the slot; 0 is empty.
    private long[] _buckets = new long[4];
    private int _shift = 30, _count;

    public Extent Extent { get; private set; }

    public int Count => _count;

    /// <summary>Read those that are not 0 with <see cref="KeyIn"/> and <see cref="SlotIn"/>.</summary>
    public ReadOnlySpan<long> Buckets => _buckets;

    public static int KeyIn(long bucket) => (int)(bucket >> 32) - 1;

    public static int SlotIn(long bucket) => (int)bucket;

    public void Reset(Extent extent)
    {
        Extent = extent;
        _count = 0;
        Array.Clear(_buckets);
    }

    /// <summary>The key's slot, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int key)
    {
        long bucket = _buckets[BucketOf(key)];
        return bucket == 0 ? -1 : SlotIn(bucket);
    }

    /// <summary>Adds a key that is not there. Returns the bytes by which the map grew.</summary>
    public int Add(int key, int slot)
    {
        _buckets[BucketOf(key)] = ((long)(key + 1) << 32) | (uint)slot;
        if (!Probing.IsCrowded(++_count, _buckets.Length))
        {
            return 0;
        }

        long[] old = _buckets;
        _buckets = new long[old.Length * 2];
        _shift--;
        foreach (long bucket in old)
        {
            if (bucket != 0)
            {
                _buckets[BucketOf(KeyIn(bucket))] = bucket;
            }
        }

        return old.Length * 8;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BucketOf(int key)
    {
        long[] buckets = _buckets;
        int at = (int)(((uint)key * 0x9E3779B9) >> _shift);
        while (buckets[at] != 0 && KeyIn(buckets[at]) != key)
        {
            at = (at + 1) & (buckets.Length - 1);
        }

        return at;
    }
}
