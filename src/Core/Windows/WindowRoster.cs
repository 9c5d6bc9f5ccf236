using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tidemark.Windows;

/// <summary>
/// The keys of a window that is firing, each as a chain of its entries. A key's lead is its entry in the earliest slice.
/// Keys are taken in order of their leads' slots, which a restore preserves, so a slot number says how far a firing got.
/// </summary>
internal sealed class WindowRoster
{
    private readonly List<int> _leads = [];
    private int[] _leadOfKey = [], _after = [], _leadsOfPage = [];
    private int _taken;

    public int Count => _leads.Count - _taken;

    public bool IsEmpty => Count == 0;

    public long Bytes => 4L * (_leads.Capacity + _leadOfKey.Length + _after.Length + _leadsOfPage.Length);

    public int Peek() => _leads[_taken];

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

        SortLeads(table.Entries);
        _taken = _leads.BinarySearch(cursor) is var at && at < 0 ? ~at : at;
    }

    private static void Ensure(ref int[] array, int length)
    {
        if (array.Length < length)
        {
            array = new int[length + (length / 4)];
        }
    }

    // Where the leads are many, a bit for each slot sorts them in one pass.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortLeads(EntryStore entries)
    {
        if (_leads.Count * 8L < entries.PageCount)
        {
            _leads.Sort();
        }
        else
        {
            Ensure(ref _leadsOfPage, entries.PageCount);
            foreach (int lead in _leads)
            {
                _leadsOfPage[(uint)lead / Page.Size] |= 1 << lead;
            }

            _leads.Clear();
            for (int page = 0; page < entries.PageCount; page++)
            {
                for (ref int bits = ref _leadsOfPage[page]; bits != 0; bits &= bits - 1)
                {
                    _leads.Add((page * Page.Size) + BitOperations.TrailingZeroCount(bits));
                }
            }
        }

        foreach (int lead in _leads)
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
