using System.Runtime.CompilerServices;
using Tidemark.Bytes;
using Tidemark.Windows;

namespace Tidemark.Kafka.Tasks;

/// <summary>
/// Which partition holds each open key of one stage that does not shuffle, to notice a key on two. It keeps 44 bits of a
/// key's hash beside the partition, so what it finds are suspects, to be checked against the keys themselves. Each
/// partition's changes are entered in runs, which take the lock once and wait for memory together.
/// </summary>
internal sealed class KeyOwners
{
    private const int PartitionBits = 20, RunLength = 128;
    private const ulong PartitionMask = (1UL << PartitionBits) - 1;

    private readonly Lock _gate = new();
    private readonly Dictionary<int, Watcher> _watchers = [];
    private readonly Queue<Suspect> _suspects = new();

    // A multiset of marks, by open addressing; 0 is empty.
    private ulong[] _marks = new ulong[16];
    private int _count;

    public IKeyWatcher WatcherFor(int partition) =>
        _watchers.TryGetValue(partition, out Watcher? watcher) ? watcher : _watchers[partition] = new Watcher(this, partition);

    /// <summary>The next key that may be on two partitions, as things stand. No task may be running.</summary>
    public Suspect? NextSuspect()
    {
        foreach (Watcher watcher in _watchers.Values)
        {
            watcher.Flush();
        }

        return _suspects.TryDequeue(out Suspect? suspect) ? suspect : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enter(int partition, ReadOnlySpan<Change> changes, ReadOnlySpan<byte> keys)
    {
        lock (_gate)
        {
            while ((_count + changes.Length) * 4L > _marks.Length * 3L)
            {
                Grow();
            }

            _ = Touch(changes);
            foreach (Change change in changes)
            {
                if (change.KeyLength < 0)
                {
                    Remove(change.Mark);
                    continue;
                }

                if (Place(change.Mark) is { } other)
                {
                    _suspects.Enqueue(new(keys[..change.KeyLength].ToArray(), other, partition));
                }

                keys = keys[change.KeyLength..];
                _count++;
            }
        }
    }

    // With no branch that depends on what is read, the reads overlap. The result only keeps them from being left out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private ulong Touch(ReadOnlySpan<Change> changes)
    {
        (ulong[] marks, ulong all) = (_marks, 0);
        foreach (Change change in changes)
        {
            int home = Probing.HomeOf(change.Mark, marks);
            all |= marks[home] | marks[(home + 3) & (marks.Length - 1)];
        }

        return all;
    }

    private void Grow()
    {
        ulong[] old = _marks;
        _marks = new ulong[old.Length * 2];
        foreach (ulong mark in old)
        {
            _ = mark == 0 ? null : Place(mark);
        }
    }

    /// <summary>Returns another partition that has the same hash, if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int? Place(ulong mark)
    {
        (ulong[] marks, int? other) = (_marks, null);
        int at = Probing.HomeOf(mark, marks);
        for (; marks[at] != 0; at = (at + 1) & (marks.Length - 1))
        {
            other = (marks[at] ^ mark) is > 0 and <= PartitionMask ? (int)(marks[at] & PartitionMask) - 1 : other;
        }

        marks[at] = mark;
        return other;
    }

    private void Remove(ulong mark)
    {
        int at = Probing.HomeOf(mark, _marks);
        while (_marks[at] != mark)
        {
            at = (at + 1) & (_marks.Length - 1);
        }

        Probing.RemoveAt(_marks, at);
        _count--;
    }

    /// <summary>A key that came to the second partition while the first seemed to hold it.</summary>
    internal sealed record Suspect(byte[] Key, int First, int Second);

    /// <summary>A key that was added, or with a length of −1, removed.</summary>
    private readonly record struct Change(ulong Mark, int KeyLength);

    private sealed class Watcher(KeyOwners owners, int partition) : IKeyWatcher
    {
        private const int MaxKeyBytes = RunLength * 32;

        private readonly Change[] _changes = new Change[RunLength];
        private readonly ByteWriter _keys = new();
        private int _count;

        public void Added(ulong hash, ReadOnlySpan<byte> key)
        {
            _keys.Write(key);
            Note(hash, key.Length);
        }

        public void Removed(ulong hash) => Note(hash, -1);

        public void Flush()
        {
            if (_count > 0)
            {
                owners.Enter(partition, _changes.AsSpan(0, _count), _keys.Written);
                _keys.Length = _count = 0;
            }
        }

        private void Note(ulong hash, int keyLength)
        {
            _changes[_count++] = new((hash & ~PartitionMask) | (uint)(partition + 1), keyLength);
            if (_count == RunLength || _keys.Length >= MaxKeyBytes)
            {
                Flush();
            }
        }
    }
}
