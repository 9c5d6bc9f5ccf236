using Tidemark.Jobs;

namespace Tidemark.Windows;

/// <summary>Entries, found by key and extent. A table knows nothing of time: an operator fires one, and a shuffle combines in one.</summary>
internal abstract class WindowTable(StageModel stage, int ownWords)
{
    public KeyTable Keys { get; } = new();

    public EntryStore Entries { get; } = new(new AccumulatorLayout(stage), ownWords);

    public virtual long Bytes => Keys.Bytes + Entries.Bytes;

    public static WindowTable For(StageModel stage) => stage.Window.Type == WindowType.Session ? new SessionTable(stage) : new SliceTable(stage);

    /// <summary>The slot of the entry that takes this key and extent, made or merged if need be.</summary>
    public abstract int Open(int key, Extent extent);

    /// <summary>Enters a restored entry in the table's indexes.</summary>
    public abstract void Index(int slot);

    /// <summary>Gets ready for about so many events. It changes nothing but how long they take.</summary>
    public virtual void Warm(long events) => Keys.Warm(events);

    public virtual void Clear()
    {
        Keys.Clear();
        Entries.Clear();
    }
}
