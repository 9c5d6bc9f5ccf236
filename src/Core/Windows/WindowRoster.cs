using System.Runtime.CompilerServices;

namespace Tidemark.Windows;

/// <summary>
/// The keys of a window that is firing, each as a chain of its entries. A key's lead is its entry in the earliest slice.
/// Keys are taken in order of their leads' slots, which a restore preserves, so a slot number says how far a firing got.
/// </summary>
internal sealed class WindowRoster
{
    private readonly SlotList _leads = new();
    private int[] _leadOfKey = [], _after = [];
    private int _taken;

    public int Count => _leads.Slots.Length - _taken;

    public bool IsEmpty => Count == 0;

    public long Bytes => _leads.Bytes + (4L * (_leadOfKey.Length + _after.Length));

    public int Peek() => _leads.Slots[_taken];

    public void Pop() => _taken++;

    /// <summary>The next entry of the same key, or −1.</summary>
    public int After(int slot) => _after[slot];

    /// <summary>Lists the window's keys, but for those whose lead is below <paramref name="cursor"/>.</summary>
    public void Gather(SliceTable table, ReadOnlySpan<Slice> slices, long window, int cursor)
    {
        Ensure(ref _leadOfKey, table.Keys.Limit);
        Ensure(ref _after, table.Entries.PageCount * Page.Size);
        Cache.Warm<int>(_leadOfKey, slices.IsEmpty ? 0 : slices[0].Count);
        _leads.Clear();
        for (int i = 0; i < slices.Length && slices[i].Extent.Low <= window; i++)
        {
            if (slices[i].Extent.High >= window)
            {
                Chain(slices[i]);
            }
        }

        _leads.Sort(table.Entries.PageCount);
        ForgetLeads(table.Entries);
        _taken = _leads.Slots.BinarySearch(cursor) is var at && at < 0 ? ~at : at;
    }

    private static void Ensure(ref int[] array, int length)
    {
        if (array.Length < length)
        {
            array = new int[length + (length / 4)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ForgetLeads(EntryStore entries)
    {
        foreach (int lead in _leads.Slots)
        {
            _leadOfKey[entries.KeyOf(lead)] = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Chain(Slice slice)
    {
        foreach (long bucket in slice.Buckets)
        {
            if (bucket == 0)
            {
                continue;
            }

            int slot = Slice.SlotIn(bucket), lead = _leadOfKey[Slice.KeyIn(bucket)] - 1;
            if (lead < 0)
            {
                _leadOfKey[Slice.KeyIn(bucket)] = slot + 1;
                _after[slot] = -1;
                _leads.Add(slot);
            }
            else
            {
                (_after[slot], _after[lead]) = (_after[lead], slot);
            }
        }
    }
}
