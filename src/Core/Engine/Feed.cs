using System.Runtime.CompilerServices;
using Tidemark.Aggregates;
using Tidemark.Bytes;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Values;
using Tidemark.Windows;

namespace Tidemark.Engine;

/// <summary>
/// One input of a stage, bound. A row goes through in two steps: <see cref="Prepare"/> may refuse it and changes no
/// window, so a record that is invalid for one stage reaches none.
/// </summary>
internal sealed class Feed
{
    public const int MaxKeyBytes = 64 * 1024;

    private readonly StageInput _input;
    private readonly Condition? _where;
    private readonly Evaluator[] _keys;
    private readonly Argument[] _computed;
    private readonly Value[] _arguments;
    private readonly ByteWriter _key = new(64);
    private readonly bool _byClock;
    private EventOrder _order;
    private bool _passed;

    private Feed(PlanNode origin, StageInput input, IScope scope, StageInlet inlet)
    {
        StageModel stage = inlet.Stage.Model;
        Origin = origin;
        Inlet = inlet;
        _input = input;
        _where = Condition.Bind(input.Where, scope);
        _keys = [.. input.Keys.Select(key => key.Bind(scope))];
        _computed = [.. input.Arguments.Index().Where(argument => argument.Item is not null)
            .Select(argument => new Argument(argument.Index, argument.Item!.Bind(scope), stage.Aggregates[argument.Index].Function))];
        _arguments = [.. input.Arguments.Select((argument, i) => argument is null ? stage.Aggregates[i].Function.Accept(Value.Integer(1)) : Value.Null)];
        _byClock = stage.Window.ByProcessingTime;
    }

    public PlanNode Origin { get; }

    public StageInlet Inlet { get; }

    public ReadOnlySpan<byte> Key => _key.Written;

    public ReadOnlySpan<Value> Arguments => _arguments;

    public ref readonly EventOrder Order => ref _order;

    /// <summary>The feeds of every stage that reads <paramref name="origin"/>, stage by stage.</summary>
    public static Feed[] From(PlanNode origin, IScope scope, Func<StagePlan, StageInlet> inletOf) =>
    [
        .. from stage in origin.Readers
           let inlet = inletOf(stage)
           from input in stage.Model.Inputs
           where input.From == origin.Name
           select new Feed(origin, input, scope, inlet),
    ];

    /// <exception cref="InvalidRecordException">A value has the wrong type, or the key is too long.</exception>
    public void Prepare(Row row)
    {
        _key.Clear();
        _passed = Evaluate(row, _key, _arguments);
    }

    /// <summary>If the row passes the filter, appends its key and sets the arguments that depend on it.</summary>
    /// <exception cref="InvalidRecordException">A value has the wrong type, or the key is too long.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Evaluate(Row row, ByteWriter key, Span<Value> arguments)
    {
        if (_where is not null && !_where.Holds(row))
        {
            return false;
        }

        int start = key.Length;
        foreach (Evaluator part in _keys)
        {
            if (part is SlotEvaluator field)
            {
                ValueCodec.WriteCanonical(key, row.Values[field.Slot]);
            }
            else
            {
                ValueCodec.WriteCanonical(key, part.Evaluate(row));
            }
        }

        if (key.Length - start > MaxKeyBytes)
        {
            throw KeyTooLong(key.Length - start);
        }

        foreach (Argument argument in _computed)
        {
            // The commonest case, a sum of an integer field, makes no call and copies no reference.
            if (argument.NumberSlot >= 0 && row.Values[argument.NumberSlot].Kind == ValueKind.Integer)
            {
                arguments[argument.Index] = Value.Integer(row.Values[argument.NumberSlot].Bits);
            }
            else
            {
                Compute(argument, row, out arguments[argument.Index]);
            }
        }

        return true;
    }

    /// <summary>Gives the prepared row to the stage.</summary>
    public RecordOutcome Deliver(long time, long sequence, long ownWatermark, long now)
    {
        if (!_passed)
        {
            return RecordOutcome.Filtered;
        }

        // A clock that was set back must not make an event late.
        _order = new(_byClock ? Math.Max(now, Inlet.Frontier.Watermark + 1) : time, sequence);
        RecordOutcome outcome = Inlet.Rules.Place(_order.Time, ownWatermark, out Extent extent);
        return outcome == RecordOutcome.Windowed ? Inlet.Accept(this, extent) : outcome;
    }

    private InvalidRecordException KeyTooLong(int length) => new($"the key of stage {Inlet.Stage.Name} takes {length} bytes, and the limit is {MaxKeyBytes}");

    private void Compute(Argument argument, Row row, out Value accepted)
    {
        Value value = argument.Evaluator.Evaluate(row);
        try
        {
            accepted = value.IsNull ? value : argument.Function.Accept(value);
        }
        catch (InvalidRecordException refusal)
        {
            throw new InvalidRecordException($"{_input.Arguments[argument.Index]} is {value.Excerpt()}, {refusal.Message}", refusal);
        }
    }

    private sealed record Argument(int Index, Evaluator Evaluator, AggregateFunction Function)
    {
        /// <summary>The slot of a plain field whose function takes an integer as it is; −1 for any other.</summary>
        public int NumberSlot { get; } = Evaluator is SlotEvaluator named && Function is ExactFunction ? named.Slot : -1;
    }
}
