import type { ExtensiveForm } from '../../../model/extensive-form.js';
import type { BundleWork } from '../../contracts/scenario-tasks.js';
import { Sharing } from './sharing.js';

/** A bundle's model, whose first columns are the shared ones. */
export interface BundleForm extends ExtensiveForm {
  /** In a tree: the least positive weight of its nodes. */
  readonly rarest?: number;
}

export interface BundleForms {
  readonly sharing: Sharing;
  /** The bundles' own costs and constraints, within the work's box and cuts. */
  within(work: BundleWork): (bundle: number) => BundleForm;
}
