using Tidemark.Input;
using Tidemark.Jobs;

namespace Tidemark.Worker.Replay;

/// <summary>One source's records, in the order in which a replay is to read them.</summary>
internal abstract class RecordFeed(SourceModel model, int source, int partitions) : IDisposable
{
    private InputRecord _record;

    /// <summary>The source, with the format that these records are in.</summary>
    public SourceModel Model => model;

    /// <summary>The source's place in the job.</summary>
    public int Source => source;

    public int Partitions => partitions;

    /// <summary>The current record. It lasts until the next <see cref="MoveNext"/>.</summary>
    public ref InputRecord Record => ref _record;

    /// <summary>When the current record arrived, in a replay that has a clock. It never goes back.</summary>
    public long Arrival { get; protected set; } = long.MinValue;

    /// <summary>Why the current record has no partition or no arrival, and so cannot be given to the engine; null if it can.</summary>
    public string? Fault { get; protected set; }

    /// <summary>Where the current record is, for a message.</summary>
    public abstract string Place { get; }

    /// <summary>How much has been read, and how much there is if that is known, in any one unit.</summary>
    public abstract (long Done, long? Total) Progress { get; }

    public abstract bool MoveNext();

    /// <summary>Some of the records after the current one, where they are at hand and have nothing but a value.</summary>
    public virtual LineRun Peek() => default;

    /// <summary>Passes over the first records of the last <see cref="Peek"/>.</summary>
    public virtual void Skip(int count) => throw new NotSupportedException();

    /// <summary>Has <paramref name="action"/> called whenever the next record may be long in coming.</summary>
    public virtual void BeforeEachWait(Action action)
    {
    }

    /// <summary>Writes the current record as it came, with a line end.</summary>
    public virtual void CopyTo(Stream destination)
    {
        destination.Write(Record.Value);
        destination.WriteByte((byte)'\n');
    }

    public abstract void Dispose();
}
