import type { Backend } from '../backends/backend.js';
import type { Engine } from '../scheduling/engine/engine.js';
import type { InFlight } from '../scheduling/engine/in-flight.js';
import type { Homes } from '../scheduling/policy/homes.js';
import { Planner } from '../scheduling/policy/planning/planner.js';
import type { Storage } from '../tasks/region.js';
import type { Partitioning } from './report.js';

/** About what `npm run bench -- partition growth` measures. */
const OWN_CYCLES_PER_STEP = 30;

export interface PlanningHost {
  inFlight(): InFlight;
  arrays(): readonly Storage[];
}

/** Joins the planner of the `graph` regime to a runtime and its back end. */
export class Planning {
  readonly planner: Planner;
  private milliseconds = 0;

  constructor(
    engine: Engine,
    private readonly backend: Backend,
    homes: Homes,
    { inFlight, arrays }: PlanningHost,
  ) {
    this.planner = new Planner(engine.policy, homes, {
      holdsTasks: backend.holdsTasks === true,
      cyclesPerStep: backend.planStepCycles ?? OWN_CYCLES_PER_STEP,
      arrays,
      requeue(numbers, lanes): void {
        const { table } = engine;
        engine.requeueAll((ready) => {
          for (let i = 0; i < numbers.length; i++) {
            const task = inFlight().entry(numbers[i]);
            if (ready.has(task)) table.place(task, lanes[i], table.priority(task));
            else if (task > 0) table.changeLane(task, lanes[i]);
          }
        });
      },
    });
  }

  spawned(): void {
    if (this.planner.isFull) this.plan();
  }

  plan(): void {
    const start = performance.now();
    const plan = this.planner.plan();
    if (plan) this.backend.planned(plan);
    this.milliseconds += performance.now() - start;
  }

  report(): Partitioning {
    const { attempts, adopted } = this.planner;
    return { attempts, plans: adopted, seconds: this.milliseconds / 1000, ...this.backend.planningCost?.() };
  }
}
