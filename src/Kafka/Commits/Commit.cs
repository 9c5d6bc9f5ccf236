using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Commits;

/// <summary>
/// All that a worker's tasks did since the last commit: results, records set aside, shuffled records, changed state and
/// offsets. It is a copy, so the tasks go on while it is sent, and it can be sent again after an abort.
/// </summary>
internal sealed class Commit
{
    private readonly JobLayout _layout;
    private readonly Outbox _records, _state;
    private readonly Dictionary<TaskId, long> _offsets = [];
    private readonly WorkTask[] _tasks;

    /// <summary>Takes the changes of every task that has any. No task may be running.</summary>
    public Commit(WorkerContext context, IEnumerable<WorkTask> tasks, LanePool lanes)
    {
        _layout = context.Layout;
        (_records, _state) = (new Outbox(context.Budget), new Outbox(context.Budget));
        _tasks = [.. tasks.Where(task => task.HasChanges)];
        Tally = new Tally(_layout.Plan);

        // Every event goes before the frontier that covers it, or it would be late at the shuffle's far end.
        lanes.FlushTo(_records);
        lanes.RunAll(_tasks, static (task, _) => task.WriteState());
        foreach (WorkTask task in _tasks)
        {
            task.HandOver(_records, _state, lanes.Own, Tally);
            _offsets[task.Id] = task.Position;
        }

        lanes.FlushTo(_records);
        context.Budget.Reset();
    }

    public Tally Tally { get; }

    /// <summary>The bytes of its records.</summary>
    public long Size => _records.Size + _state.Size;

    /// <summary>The transaction. It blocks, and touches nothing that the tasks do.</summary>
    public void Send(ITransactionalProducer producer, object membership)
    {
        try
        {
            // 1. Nothing below is seen by a reader of committed records until step 5, so a crash before it doubles nothing.
            producer.Begin();

            // 2. State goes with the output that it led to, so a window that fired stays fired.
            //    It goes first, since each partition that joins the transaction later costs a round trip.
            _state.SendTo(producer, _layout.Outputs);
            _records.SendTo(producer, _layout.Outputs);

            // 3. A refused record is known before the offsets that would skip it are sent.
            producer.Flush();

            // 4. The group refuses a worker that has lost its tasks. It checks only here, and only if there are offsets,
            //    so they are sent even when just time has moved. From now on a new owner waits for this transaction.
            producer.SendOffsets(_offsets, membership);

            // 5. All of it, or none.
            producer.Commit();
        }
        catch (Exception failure) when (failure is TransactionFailedException or JobFailedException)
        {
            Abort(producer, isFinal: failure is JobFailedException);
            throw;
        }
    }

    /// <summary>Ends a commit that succeeded.</summary>
    public void Complete()
    {
        _records.Clear();
        _state.Clear();
        foreach (WorkTask task in _tasks)
        {
            task.OnCommitted(_offsets[task.Id]);
        }
    }

    private static void Abort(ITransactionalProducer producer, bool isFinal)
    {
        try
        {
            producer.Abort();
        }
        catch (ClusterUnavailableException) when (isFinal)
        {
            // The refusal is what the operator must hear of, and the transaction will time out by itself.
        }
    }
}
