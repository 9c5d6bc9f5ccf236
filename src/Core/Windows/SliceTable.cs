using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tidemark.Engine;
using Tidemark.Jobs;

namespace Tidemark.Windows;

/// <summary>Entries by slice, so that an event changes one entry however many windows hold it. A key's link counts its entries.</summary>
internal sealed class SliceTable(StageModel stage) : WindowTable(stage, ownWords: 0)
{
    private const int SliceBytes = 96, MaxSpare = 64;

    private readonly List<Slice> _slices = [];
    private readonly Stack<Slice> _spare = new();
    private readonly SlotList _freeing = new();

    // The slices of late, by the low bits of their bounds: events wander among a few neighbours.
    private readonly Slice?[] _recent = new Slice?[64];
    private long _sliceBytes;

    /// <summary>In order of low bound, then high.</summary>
    public ReadOnlySpan<Slice> Slices => CollectionsMarshal.AsSpan(_slices);

    public override long Bytes => base.Bytes + _sliceBytes + _freeing.Bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override int Open(int key, Extent extent)
    {
        Slice slice = SliceOf(extent);
        int slot = slice.Find(key);
        return slot >= 0 ? slot : Enter(slice, key, Entries.Allocate(key, extent));
    }

    /// <summary>Opens each event's entry for writing, and sets its place to the slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void OpenAll(Span<EventBatch.Event> events, ReadOnlySpan<byte> keys)
    {
        // Each loop is short, so the processor runs ahead into the next events' loads.
        foreach (ref EventBatch.Event next in events)
        {
            next.Place = Keys.GetOrAdd(keys.Slice(next.KeyStart, next.KeyLength));
        }

        foreach (ref EventBatch.Event next in events)
        {
            next.Place = Open(next.Place, next.Extent);
            Entries.Change(next.Place);
        }
    }

    public override void Index(int slot) => Enter(SliceOf(Entries.ExtentOf(slot)), Entries.KeyOf(slot), slot);

    /// <summary>Where in <see cref="Slices"/> the first that is not before this extent stands.</summary>
    public int Search(Extent extent)
    {
        int low = 0, high = _slices.Count;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            Extent other = _slices[middle].Extent;
            (low, high) = other.Low < extent.Low || (other.Low == extent.Low && other.High < extent.High) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Frees the slices whose last window is at or below the mark, and the keys that have no other entry.</summary>
    public void Forget(long mark)
    {
        int kept = 0, seen = 0;
        for (; seen < _slices.Count && _slices[seen].Extent.Low <= mark; seen++)
        {
            if (_slices[seen].Extent.High > mark)
            {
                _slices[kept++] = _slices[seen];
            }
            else
            {
                FreeEntries(_slices[seen]);
                Retire(_slices[seen]);
            }
        }

        _slices.RemoveRange(kept, seen - kept);
    }

    public override void Warm(long events)
    {
        base.Warm(events);

        // Most events fall in the last two.
        foreach (Slice slice in Slices[Math.Max(_slices.Count - 2, 0)..])
        {
            Cache.Warm(slice.Buckets, events / 2);
        }
    }

    public override void Clear()
    {
        base.Clear();
        foreach (Slice slice in _slices)
        {
            Retire(slice);
        }

        _slices.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slice? Recent(Extent extent) => ref _recent[(extent.Low + (extent.High * 2)) & 63];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Slice SliceOf(Extent extent) => Recent(extent) is { } slice && slice.Extent == extent ? slice : Recent(extent) = FindOrAdd(extent);

    private Slice FindOrAdd(Extent extent)
    {
        int at = Search(extent);
        if (at < _slices.Count && _slices[at].Extent == extent)
        {
            return _slices[at];
        }

        Slice slice = _spare.TryPop(out Slice? spare) ? spare : new Slice();
        slice.Reset(extent);
        _slices.Insert(at, slice);
        _sliceBytes += SliceBytes + (slice.Buckets.Length * 8L);
        return slice;
    }

    private int Enter(Slice slice, int key, int slot)
    {
        _sliceBytes += slice.Add(key, slot);
        Keys.Link(key)++;
        return slot;
    }

    // Keys' numbers are used again in the order of their freeing. In the order of the buckets, they would all crowd into
    // one end of the next slice. In that of the slots, neighbouring entries also get neighbouring keys.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FreeEntries(Slice slice)
    {
        _freeing.Clear();
        foreach (long bucket in slice.Buckets)
        {
            if (bucket != 0)
            {
                _freeing.Add(Slice.SlotIn(bucket));
            }
        }

        _freeing.Sort(Entries.PageCount);
        Keys.Warm(slice.Count);
        ReadOnlySpan<int> slots = _freeing.Slots;
        for (int i = slots.Length - 1; i >= 0; i--)
        {
            int key = Entries.KeyOf(slots[i]);
            Entries.Free(slots[i]);
            if (--Keys.Link(key) == 0)
            {
                Keys.Remove(key);
            }
        }
    }

    private void Retire(Slice slice)
    {
        _sliceBytes -= SliceBytes + (slice.Buckets.Length * 8L);
        if (Recent(slice.Extent) == slice)
        {
            Recent(slice.Extent) = null;
        }

        // A map far larger than its use would slow every walk over it.
        if (_spare.Count < MaxSpare && slice.Buckets.Length <= Math.Max(slice.Count * 8L, 64))
        {
            _spare.Push(slice);
        }
    }
}
