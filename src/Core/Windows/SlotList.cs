using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tidemark.Windows;

/// <summary>Distinct slots of one store, to be put in order.</summary>
internal sealed class SlotList
{
    private readonly List<int> _slots = [];
    private int[] _bitsOfPage = [];

    public ReadOnlySpan<int> Slots => CollectionsMarshal.AsSpan(_slots);

    public long Bytes => 4L * (_slots.Capacity + _bitsOfPage.Length);

    public void Add(int slot) => _slots.Add(slot);

    public void Clear() => _slots.Clear();

    /// <summary>Where the slots are many, a bit for each sorts them in one pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(int pages)
    {
        if (_slots.Count * 8L < pages)
        {
            _slots.Sort();
            return;
        }

        _bitsOfPage = _bitsOfPage.Length < pages ? new int[pages + (pages / 4)] : _bitsOfPage;
        foreach (int slot in _slots)
        {
            _bitsOfPage[(uint)slot / Page.Size] |= 1 << slot;
        }

        _slots.Clear();
        for (int page = 0; page < pages; page++)
        {
            for (ref int bits = ref _bitsOfPage[page]; bits != 0; bits &= bits - 1)
            {
                _slots.Add((page * Page.Size) + BitOperations.TrailingZeroCount(bits));
            }
        }
    }
}
