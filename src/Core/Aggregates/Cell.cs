namespace Tidemark.Aggregates;

/// <summary>One accumulator, in place: a run of words and an object slot in a <see cref="CellBlock"/>.</summary>
internal readonly ref struct Cell(CellBlock block, int firstWord, int objectIndex)
{
    public ref long this[int word] => ref block.Words[firstWord + word];

    public object? Object
    {
        get => block.Objects?[objectIndex];
        set => block.SetObject(objectIndex, value);
    }

    public Span<long> Words(int first, int count) => block.Words.AsSpan(firstWord + first, count);
}

/// <summary>Flat storage for many accumulators. Most never need an object, so those slots are made on first use.</summary>
internal class CellBlock(int words, int objects)
{
    public long[] Words { get; } = new long[words];

    public object?[]? Objects { get; private set; }

    public void SetObject(int index, object? value)
    {
        if (value is not null || Objects is not null)
        {
            (Objects ??= new object?[objects])[index] = value;
        }
    }
}
