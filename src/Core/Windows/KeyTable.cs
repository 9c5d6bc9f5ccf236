using System.Runtime.CompilerServices;

namespace Tidemark.Windows;

/// <summary>Told of each key that a table gains or loses, by a 64-bit hash of its bytes.</summary>
internal interface IKeyWatcher
{
    void Added(ulong hash, ReadOnlySpan<byte> key);

    void Removed(ulong hash);
}

/// <summary>Gives each key, looked up by its bytes, a small number. Open addressing over flat arrays: no object for a key.</summary>
internal sealed class KeyTable
{
    private const int Unused = -1, MaxSpare = 256 * 1024, SparseBelow = 8192;

    // A bucket is the hash's low half over the key's number plus one; 0 is empty.
    private ulong[] _buckets = new ulong[16];
    private Key[] _keys = new Key[8];
    private byte[] _arena = new byte[128], _spare = [];
    private int _arenaUsed, _arenaLive, _free = Unused;

    public int Count { get; private set; }

    /// <summary>One more than the highest number in use.</summary>
    public int Limit { get; private set; }

    public long Bytes => (_buckets.Length * 8L) + (_keys.Length * 12L) + _arena.Length + _spare.Length;

    public IKeyWatcher? Watcher { get; private set; }

    public ReadOnlySpan<byte> this[int id] => _arena.AsSpan(_keys[id].Offset, _keys[id].Length);

    /// <summary>A word for the table's owner; 0 for a new key.</summary>
    public ref int Link(int id) => ref _keys[id].Link;

    /// <summary>The key's number, or −1.</summary>
    public int Find(ReadOnlySpan<byte> key) => Find(key, (uint)KeyBytes.Hash(key), out _);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GetOrAdd(ReadOnlySpan<byte> key)
    {
        ulong hash = KeyBytes.Hash(key);
        int id = Find(key, (uint)hash, out int bucket);
        return id >= 0 ? id : Add(key, hash, bucket);
    }

    public void Remove(int id)
    {
        ulong hash = KeyBytes.Hash(this[id]);
        int mask = _buckets.Length - 1, hole = (int)hash & mask;
        while ((int)_buckets[hole] != id + 1)
        {
            hole = (hole + 1) & mask;
        }

        Probing.RemoveAt(_buckets, hole);
        _arenaLive -= _keys[id].Length;
        _keys[id] = new Key { Length = Unused, Link = _free };
        _free = id;
        Count--;
        Watcher?.Removed(hash);
    }

    /// <summary>Gets ready for so many keys to be looked up, read or removed.</summary>
    public void Warm(long lookups)
    {
        Cache.Warm<ulong>(_buckets, lookups);
        Cache.Warm<Key>(_keys.AsSpan(0, Limit), lookups);
        Cache.Warm<byte>(_arena.AsSpan(0, _arenaUsed), lookups);
    }

    /// <summary>Empties a table that has no watcher, and keeps its room.</summary>
    public void Clear()
    {
        Array.Clear(_buckets);
        Count = Limit = _arenaUsed = _arenaLive = 0;
        _free = Unused;
    }

    /// <summary>Hands the keys over from the old watcher, if any, to the new one.</summary>
    public void Watch(IKeyWatcher? watcher)
    {
        for (int id = 0; id < Limit; id++)
        {
            if (_keys[id].Length != Unused)
            {
                ulong hash = KeyBytes.Hash(this[id]);
                Watcher?.Removed(hash);
                watcher?.Added(hash, this[id]);
            }
        }

        Watcher = watcher;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(ReadOnlySpan<byte> key, uint hash, out int bucket)
    {
        ulong[] buckets = _buckets;
        int mask = buckets.Length - 1;
        for (bucket = (int)hash & mask; buckets[bucket] != 0; bucket = (bucket + 1) & mask)
        {
            int id = (int)buckets[bucket] - 1;
            if (buckets[bucket] >> 32 == hash && KeyBytes.Equal(this[id], key))
            {
                return id;
            }
        }

        return -1;
    }

    private int Add(ReadOnlySpan<byte> key, ulong hash, int bucket)
    {
        if (_arena.Length - _arenaUsed < key.Length)
        {
            Repack(key.Length);
        }

        int id = _free == Unused ? Limit++ : _free;
        if (id == _keys.Length)
        {
            Array.Resize(ref _keys, id + (id / 2));
        }

        _free = _free == Unused ? Unused : _keys[id].Link;
        _keys[id] = new Key { Offset = _arenaUsed, Length = key.Length };
        key.CopyTo(_arena.AsSpan(_arenaUsed));
        _arenaUsed += key.Length;
        _arenaLive += key.Length;
        _buckets[bucket] = (hash << 32) | (uint)(id + 1);

        // A small table is kept sparse: each extra probe is a mispredicted branch, and its memory is of no account.
        if (Probing.IsCrowded(++Count * (_buckets.Length < SparseBelow ? 2 : 1), _buckets.Length))
        {
            Rehash();
        }

        Watcher?.Added(hash, key);
        return id;
    }

    // Leaves room in step with the walk over the keys, so that its cost is spread over as many additions.
    private void Repack(int needed)
    {
        long size = ((_arenaLive + (long)needed) * 3 / 2) + Math.Max(Limit * 4L, 128);
        byte[] arena = _spare.Length >= size ? _spare : GC.AllocateUninitializedArray<byte>((int)Math.Min(size, Array.MaxLength));
        _arenaUsed = 0;
        for (int id = 0; id < Limit; id++)
        {
            if (_keys[id].Length != Unused)
            {
                this[id].CopyTo(arena.AsSpan(_arenaUsed));
                _keys[id].Offset = _arenaUsed;
                _arenaUsed += _keys[id].Length;
            }
        }

        // Small arenas take turns, so that keys which come and go make no garbage.
        _spare = _arena.Length <= MaxSpare ? _arena : [];
        _arena = arena;
    }

    private void Rehash()
    {
        ulong[] old = _buckets;
        _buckets = new ulong[old.Length * 2];
        int mask = _buckets.Length - 1;
        foreach (ulong bucket in old)
        {
            int at = Probing.HomeOf(bucket, _buckets);
            while (bucket != 0 && _buckets[at] != 0)
            {
                at = (at + 1) & mask;
            }

            _buckets[at] |= bucket;
        }
    }

    private struct Key
    {
        public int Offset, Length, Link;
    }
}
