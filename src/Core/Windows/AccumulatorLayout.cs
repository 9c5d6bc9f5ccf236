using System.Runtime.CompilerServices;
using Tidemark.Aggregates;
using Tidemark.Bytes;
using Tidemark.Engine;
using Tidemark.Jobs;
using Tidemark.Time;
using Tidemark.Values;

namespace Tidemark.Windows;

/// <summary>Where the cells of all a stage's aggregates lie for one key and window.</summary>
internal readonly record struct Accumulator(CellBlock Block, int Word, int Object);

/// <summary>Lays a stage's aggregates side by side, with one more word for the earliest or latest time if results carry it.</summary>
internal sealed class AccumulatorLayout
{
    private readonly (AggregateFunction Function, int Word)[] _parts;
    private readonly OutputTime _outputTime;

    public AccumulatorLayout(StageModel stage)
    {
        _parts = new (AggregateFunction, int)[stage.Aggregates.Count];
        for (int i = 0; i < _parts.Length; i++)
        {
            _parts[i] = (stage.Aggregates[i].Function, Width);
            Width += _parts[i].Function.Width;
        }

        _outputTime = stage.OutputTime;
        Width += _outputTime == OutputTime.End ? 0 : 1;
    }

    public int Width { get; }

    /// <summary>The number of aggregates, and so of object slots.</summary>
    public int Count => _parts.Length;

    public Accumulator CreateLoose() => new(new CellBlock(Width, Count), 0, 0);

    public AggregateFunction FunctionAt(int index) => _parts[index].Function;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell CellOf(in Accumulator of, int index) => new(of.Block, of.Word + _parts[index].Word, of.Object + index);

    public void Add(in Accumulator to, ReadOnlySpan<Value> arguments, in EventOrder order)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            // Naming the two commonest functions lets them be inlined.
            switch (arguments[i].IsNull ? null : _parts[i].Function)
            {
                case CountFunction count:
                    count.Add(CellOf(to, i), arguments[i], order);
                    break;
                case SumFunction sum:
                    sum.Add(CellOf(to, i), arguments[i], order);
                    break;
                case { } other:
                    other.Add(CellOf(to, i), arguments[i], order);
                    break;
            }
        }

        if (_outputTime != OutputTime.End)
        {
            AddStamp(to, order.Time);
        }
    }

    /// <summary>Adds events whose places are their slots, an aggregate at a time. The arguments are those of every row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void AddAll(EntryStore entries, ReadOnlySpan<EventBatch.Event> events, ReadOnlySpan<Value> arguments)
    {
        for (int i = 0; i < _parts.Length; i++)
        {
            (AggregateFunction function, int word) = _parts[i];
            (bool isCount, bool isSum) = (function is CountFunction, function is SumFunction);
            foreach (ref readonly EventBatch.Event next in events)
            {
                ref readonly Value argument = ref arguments[(next.Row * _parts.Length) + i];
                Accumulator to = entries.AccumulatorOf(next.Place);
                if (isCount)
                {
                    to.Block.Words[to.Word + word] += argument.IsNull ? 0 : 1;
                }
                else if (!(isSum && ExactSum.TryAdd(to.Block.Words.AsSpan(to.Word + word, ExactSum.Width), argument)) && !argument.IsNull)
                {
                    function.Add(new(to.Block, to.Word + word, to.Object + i), argument, next.Order);
                }
            }
        }

        for (int i = 0; _outputTime != OutputTime.End && i < events.Length; i++)
        {
            AddStamp(entries.AccumulatorOf(events[i].Place), events[i].Order.Time);
        }
    }

    public void Merge(in Accumulator into, in Accumulator from)
    {
        for (int i = 0; i < _parts.Length; i++)
        {
            switch (_parts[i].Function)
            {
                case CountFunction count:
                    count.Merge(CellOf(into, i), CellOf(from, i));
                    break;
                case SumFunction sum:
                    sum.Merge(CellOf(into, i), CellOf(from, i));
                    break;
                case { } other:
                    other.Merge(CellOf(into, i), CellOf(from, i));
                    break;
            }
        }

        if (_outputTime != OutputTime.End)
        {
            Stamp(into) = Math.Max(Stamp(into), Stamp(from));
        }
    }

    public void Clear(in Accumulator accumulator)
    {
        accumulator.Block.Words.AsSpan(accumulator.Word, Width).Clear();
        accumulator.Block.Objects?.AsSpan(accumulator.Object, Count).Clear();
    }

    /// <summary>The event time of the result of a window that ends at <paramref name="end"/>.</summary>
    public long TimeOf(in Accumulator accumulator, long end) => _outputTime switch
    {
        OutputTime.End => end - 1,
        OutputTime.Latest => Stamp(accumulator) + EventTime.Start,
        _ => EventTime.End - Stamp(accumulator),
    };

    public void WriteWords(ByteWriter writer, in Accumulator accumulator)
    {
        foreach (long word in accumulator.Block.Words.AsSpan(accumulator.Word, Width))
        {
            writer.WriteVarint(word);
        }
    }

    public void ReadWords(ref ByteReader reader, in Accumulator accumulator)
    {
        foreach (ref long word in accumulator.Block.Words.AsSpan(accumulator.Word, Width))
        {
            word = reader.ReadVarint();
        }
    }

    // Either way the stamp is positive and the higher one wins, so zero is empty.
    private void AddStamp(in Accumulator to, long time) =>
        Stamp(to) = Math.Max(Stamp(to), _outputTime == OutputTime.Latest ? time - EventTime.Start : EventTime.End - time);

    private ref long Stamp(in Accumulator of) => ref of.Block.Words[of.Word + Width - 1];
}
